// SPDX-License-Identifier: MIT
// Draws the charts that report/plot.h describes, and colours the code. Text
// from a run only ever becomes a text node, or is painted on a canvas.
"use strict";

// For series with no role, and for models.
const PALETTE = ["baseline", "seed", "model", "from", "bad", "builtin"];
const MODEL_PALETTE = ["model", "from", "bad", "good"];
// Colours and shapes come round at different paces, so few groups look alike.
const SHAPES = ["circle", "triangle", "rect", "rectRot", "star"];
// An axis of a scatter plot is logarithmic if its ends are this far apart.
const WIDE_RANGE = 15;

const colour = (name) =>
	getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const rounded = (value) =>
	value.toLocaleString("en", {
		maximumSignificantDigits: 4,
		notation: Math.abs(value) >= 1e5 ? "compact" : "standard",
	});

// The lowest order is drawn on top.
const STYLES = {
	line: (ink, points) => ({ showLine: true, pointRadius: points.length > 20 ? 0 : 3 }),
	steps: () => ({ showLine: true, stepped: "before", pointRadius: 0 }),
	backdrop: () => ({
		showLine: true, fill: "origin", order: 9, pointRadius: 0, borderWidth: 0,
		backgroundColor: `${colour("rule")}90`,
	}),
	dots: (ink, points, role) => ({
		order: role === "builtin" ? 4 : 3, borderWidth: 0, backgroundColor: `${ink}b0`,
		pointRadius: points.length > 500 ? 2 : 3,
	}),
	marks: () => ({ pointStyle: "rectRot", pointRadius: 7, pointHoverRadius: 8, named: true }),
	group: (ink, points, role, index) => ({
		...STYLES.marks(), pointRadius: 6, pointStyle: SHAPES[index % SHAPES.length],
	}),
	rings: (ink, points, role) => ({
		...STYLES.marks(), order: role === "winner" ? 1 : 2, backgroundColor: "transparent",
	}),
};

function datasets(chart) {
	let spare = 0;
	let models = 0;

	return chart.series.filter((series) => series.points.length).map((series, index) => {
		const style = series.is_backdrop ? "backdrop" : series.style || "line";
		let role = series.name === "best.c" ? "winner" : series.role;

		if (role === "model")
			role = MODEL_PALETTE[models++ % MODEL_PALETTE.length];
		else if (!role && style !== "backdrop")
			role = PALETTE[spare++ % PALETTE.length];
		return {
			label: series.name,
			data: series.points.map(([x, y, name]) => ({ x, y, name })),
			borderColor: colour(role),
			backgroundColor: colour(role),
			borderWidth: role === "winner" ? 2 : 1.5,
			order: role === "winner" ? 0 : 1,
			clip: false,
			...STYLES[style](colour(role), series.points, role, index),
		};
	});
}

function scale(chart, side) {
	const axis = side ? chart.y : chart.x;
	const values = chart.series.flatMap((series) => series.points.map((point) => point[side]));
	const low = Math.min(...values);
	const isLog = axis.log || (chart.is_scatter && low > 0 && Math.max(...values) > WIDE_RANGE * low);

	return {
		type: isLog ? "logarithmic" : "linear",
		bounds: isLog && !chart.is_scatter ? "data" : "ticks",
		beginAtZero: side && chart.series.some((series) => series.is_backdrop),
		title: { display: true, text: isLog ? `${axis.label} (log scale)` : axis.label },
		grid: { color: colour("rule"), drawBorder: false },
		ticks: { callback: rounded, maxRotation: 0, maxTicksLimit: isLog ? 30 : 9 },
		afterBuildTicks(built) {
			const inside = built.ticks.filter(({ value }) => value >= built.min && value <= built.max);
			const round = inside.filter(({ value }) => /^[125]e/.test(value.toExponential()));

			if (isLog)
				built.ticks = round.length > 1 ? round : inside;
		},
	};
}

const overlap = (a, b) =>
	a.left < b.right && b.left < a.right && Math.abs(a.middle - b.middle) < 13;

// Names the marks, where there is room. The rest have their tooltips.
const markNames = {
	id: "markNames",
	afterDatasetsDraw(chart) {
		const { ctx, chartArea } = chart;
		const marks = chart.data.datasets.flatMap((dataset, index) =>
			dataset.named && chart.isDatasetVisible(index) ?
				chart.getDatasetMeta(index).data.map(({ x, y }, i) =>
					({ x, y, name: dataset.data[i].name, ink: dataset.borderColor })) :
				[]);
		const taken = marks.map(({ x, y }) => ({ left: x - 7, right: x + 7, middle: y }));

		ctx.save();
		ctx.font = `600 12px ${Chart.defaults.font.family}`;
		ctx.textBaseline = "middle";
		ctx.strokeStyle = colour("paper");
		ctx.lineJoin = "round";
		ctx.lineWidth = 4;
		for (const { x, y, name, ink } of marks) {
			const width = ctx.measureText(name).width;
			const place = [-14, 0, 14]
				.flatMap((down) => [[x + 11, y + down], [x - 11 - width, y + down]])
				.map(([left, middle]) => ({ left, right: left + width, middle }))
				.find((box) => box.left > chartArea.left && box.right < chartArea.right &&
					!taken.some((other) => overlap(box, other)));

			if (!place)
				continue;
			taken.push(place);
			ctx.fillStyle = ink;
			ctx.strokeText(name, place.left, place.middle);
			ctx.fillText(name, place.left, place.middle);
		}
		ctx.restore();
	},
};

function draw(canvas) {
	const chart = JSON.parse(canvas.dataset.chart);

	Chart.getChart(canvas)?.destroy();
	canvas.parentElement.hidden = false;
	canvas.parentElement.classList.toggle("tall", !!chart.is_scatter);
	new Chart(canvas, {
		type: "scatter",
		data: { datasets: datasets(chart) },
		plugins: [markNames],
		options: {
			animation: false,
			maintainAspectRatio: false,
			layout: { padding: { top: 22, right: 10 } },
			interaction: { mode: "nearest", intersect: false },
			scales: { x: scale(chart, 0), y: scale(chart, 1) },
			plugins: {
				legend: {
					position: "bottom",
					labels: { usePointStyle: true, boxHeight: 7, padding: 16 },
				},
				tooltip: {
					filter: (item, index) => index < 8,
					callbacks: {
						title: () => "",
						label: ({ raw, dataset }) =>
							`${raw.name ?? dataset.label}: ${rounded(raw.x)}, ${rounded(raw.y)}`,
					},
				},
			},
		},
	});
}

function drawAll() {
	Chart.defaults.color = colour("quiet");
	Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
	document.querySelectorAll("canvas").forEach(draw);
}

const TOKENS = new RegExp([
	/(?<remark>\/\*[^]*?\*\/|\/\/.*|^#.*)/,
	/(?<keyword>\b(?:break|case|const|continue|default|else|for|if|return|static|struct|switch)\b)/,
	/(?<number>\b\d[\w.]*)/,
	/\w+|[^]/,
].map((part) => part.source).join("|"), "gm");

const wrap = (tag, className, textContent) =>
	Object.assign(document.createElement(tag), { className, textContent });

function highlight(code) {
	const tokens = [...code.textContent.matchAll(TOKENS)];

	code.textContent = "";
	for (const { 0: text, groups } of tokens) {
		const className = Object.keys(groups).find((name) => groups[name]);

		code.append(className ? wrap("span", className, text) : text);
	}
	code.normalize();
}

// Tuning changes a constant on every line, so mark the words that differ.
function markChanges(lines, others) {
	const words = (line) => line.textContent.split(/(\d[\w.]*|\w+)/);
	const known = new Set(others.flatMap(words));

	for (const line of lines)
		line.replaceChildren(...words(line).map((word, index) =>
			index % 2 && !known.has(word) ? wrap("mark", "", word) : word));
}

function refine(diff) {
	let removed = [], added = [];

	for (const line of [...diff.children, null]) {
		if (line?.className === "removed") {
			removed.push(line);
		} else if (line?.className === "added") {
			added.push(line);
		} else {
			if (removed.length && added.length) {
				markChanges(removed, added);
				markChanges(added, removed);
			}
			[removed, added] = [[], []];
		}
	}
}

drawAll();
document.querySelectorAll(".source code").forEach(highlight);
document.querySelectorAll(".diff code").forEach(refine);
// This also fires on printing, which is always light.
matchMedia("screen and (prefers-color-scheme: dark)").addEventListener("change", drawAll);
