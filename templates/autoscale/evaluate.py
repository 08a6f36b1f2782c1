# SPDX-License-Identifier: MIT
"""A service whose pods take time to start, under a policy or Kubernetes' HPA.

Each run is a process, so this imports as little as it can.
"""

import ctypes
import os
from math import ceil, exp, pi, sin

STEP_S = 15
START_STEPS = 4
WARM_UP_STEPS = 40
GENERATED_STEPS = 12 * 3600 // STEP_S
MAX_PODS = 10_000
POD_RATE = 100  # requests a second
SLO_S = 0.25
SLOW_WEIGHT = 10


class Context(ctypes.Structure):
    """struct autoscale_ctx, in its order."""

    _fields_ = [
        (name, ctypes.c_double)
        for name in """load earlier_load short_average long_average deviation
        peak ready replicas slow since_up since_down""".split()
    ]


class Policy:
    """Keeps the features, and calls the compiled policy."""

    def __init__(self, first_load: float) -> None:
        self.call = ctypes.CDLL(os.environ["WHET_POLICY"]).replicas
        self.call.restype = ctypes.c_double
        self.short_gain = int(os.environ["WHET_SETTING_short_percent"]) / 100
        self.long_gain = int(os.environ["WHET_SETTING_long_percent"]) / 100
        self.peak_steps = int(os.environ["WHET_SETTING_peak_steps"])
        self.loads = [first_load] * START_STEPS
        self.context = Context(short_average=first_load, long_average=first_load)

    def decide(self, load: float, ready: int, replicas: int, slow: float) -> int:
        c = self.context
        earlier = self.loads[-START_STEPS]
        self.loads.append(load)
        c.load, c.earlier_load, c.slow = load, earlier, slow
        c.short_average += (load - c.short_average) * self.short_gain
        c.long_average += (load - c.long_average) * self.long_gain
        c.deviation += (abs(load - earlier) - c.deviation) * self.long_gain
        c.peak = max(self.loads[-self.peak_steps :])
        c.ready, c.replicas = ready, replicas
        answer: float = self.call(ctypes.byref(c))
        wanted = ceil(min(answer, MAX_PODS)) if answer > 1 else 1  # NaN too
        c.since_up = 0 if wanted > replicas else c.since_up + 1
        c.since_down = 0 if wanted < replicas else c.since_down + 1
        return wanted


class Hpa:
    """The HorizontalPodAutoscaler's default behaviour, on requests for each pod."""

    TOLERANCE = 0.1
    STABILIZATION_STEPS = 300 // STEP_S

    def __init__(self, target: float) -> None:
        self.target = target
        self.proposals: list[int] = []

    def propose(self, load: float, ready: int, replicas: int) -> int:
        needed = load / self.target
        if needed > ready:
            # Pods that are starting count as idle, which damps the growth.
            is_settled = needed / replicas <= 1 + self.TOLERANCE
        else:
            is_settled = needed / ready >= 1 - self.TOLERANCE
        return replicas if is_settled else ceil(needed)

    def decide(self, load: float, ready: int, replicas: int, slow: float) -> int:
        wanted = self.propose(load, ready, replicas)
        self.proposals.append(wanted)
        if wanted > replicas:
            return min(wanted, max(2 * replicas, replicas + 4), MAX_PODS)
        return max(1, min(replicas, max(self.proposals[-self.STABILIZATION_STEPS :])))


def slow_share(load: float, ready: int) -> float:
    """Each pod is an M/M/1 queue with an equal share of the requests."""
    return exp(-SLO_S * POD_RATE * (1 - load / ready)) if load < ready else 1


def simulate(loads: list[float], warm_up: int, scaler: Policy | Hpa) -> tuple[float, float]:
    """The metrics pods and slow, over all but the first warm_up loads."""
    ready = replicas = min(ceil(loads[0] / 0.7) or 1, MAX_PODS)
    ordered = [replicas] * START_STEPS
    paid = needed = requests = late = 0.0
    for step, load in enumerate(loads):
        slow = slow_share(load, ready)
        if step >= warm_up:
            paid += replicas
            needed += max(load, 1)
            requests += load
            late += load * slow
        replicas = scaler.decide(load, ready, replicas, slow)
        # The youngest pods go first, so those serve that were wanted all along.
        ordered.append(replicas)
        ready = min(ordered[-START_STEPS - 1 :])
    return paid / needed, late / requests if requests else 0


def generate(recipe: str, steps: range) -> list[float]:
    """Requests a second. task.ini explains the figures."""
    from random import Random

    rate, swing, hours, noise, crowds = map(float, recipe.split())
    random = Random(int(os.environ["WHET_SEED"])).random
    wander = crowd = arriving = 0.0
    rates = []
    for step in steps:
        # This has a standard deviation of noise, and a memory of 150 s.
        wander = 0.9 * wander + 1.51 * noise * (random() - 0.5)
        if random() < crowds * STEP_S / 3600:
            arriving += 0.5 + 2 * random()
        crowd = 0.97 * crowd + 0.12 * arriving
        arriving *= 0.88
        cycle = 1 + swing * sin(2 * pi * step * STEP_S / 3600 / hours)
        rates.append(rate * cycle * (1 + crowd) * exp(wander))
    return rates


def part(length: int) -> tuple[range, int]:
    """The steps to run of an instance, and how many of them only warm up."""
    first = int(float(os.environ["WHET_FROM"]) * length)
    end = ceil(float(os.environ["WHET_TO"]) * length)
    warm_up = min(first, WARM_UP_STEPS)
    return range(first - warm_up, end), warm_up


def main() -> None:
    if "WHET_FILE" in os.environ:
        from rates import read_or_exit

        rates = read_or_exit(os.environ["WHET_FILE"], STEP_S, MAX_PODS * POD_RATE)
        steps, warm_up = part(len(rates))
        rates = rates[steps.start : steps.stop]
    else:
        steps, warm_up = part(GENERATED_STEPS)
        rates = generate(os.environ["WHET_TEXT"], steps)
    loads = [rate / POD_RATE for rate in rates]
    baseline = os.environ.get("WHET_BASELINE")
    if baseline:
        pods, slow = simulate(loads, warm_up, Hpa(int(baseline.removeprefix("hpa-")) / 100))
    else:
        pods, slow = simulate(loads, warm_up, Policy(loads[0]))
    print(f'{{"cost": {pods + SLOW_WEIGHT * slow}, "pods": {pods}, "slow": {slow}}}')


if __name__ == "__main__":
    main()
