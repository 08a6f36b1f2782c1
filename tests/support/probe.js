// SPDX-License-Identifier: MIT
// Appended to a report, it replaces the page with JSON of what the page became.
"use strict";

function describe(canvas) {
	const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;

	return {
		title: canvas.getAttribute("aria-label"),
		painted: pixels.filter((value, index) => index % 4 === 3 && value).length,
		points: Object.fromEntries(Chart.getChart(canvas).data.datasets.map(
			(dataset) => [dataset.label, dataset.data.length])),
	};
}

const all = (selector) => [...document.querySelectorAll(selector)];
const found = {
	title: document.title,
	sections: all("section").map((section) => section.id),
	scripts: all("script").length,
	images: all("img").length,
	charts: all("canvas").map(describe),
	code: document.querySelector("#code code").textContent,
	keywords: all("#code .keyword").length,
	added: all(".added").map((line) => line.textContent),
	marked: all(".added mark").map((word) => word.textContent),
	cells: all("td").map((cell) => cell.textContent),
	overflows: document.documentElement.scrollWidth > innerWidth,
};

// Even a picture that needs no network has to be refused.
const picture = new Image();

picture.onload = picture.onerror = (event) => {
	const json = JSON.stringify({ ...found, picture: event.type });

	document.body.textContent = `probe:${btoa(unescape(encodeURIComponent(json)))}`;
};
picture.src = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg'/>";
