"""The laws that a double pipe's films may follow, each weighed by how well it explains the measured UA.

Overall coefficients show how a film's resistance changes with the flow, and only a law turns that into
its size. So every pair of plausible laws is fitted, and the answer spans those that the states allow.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from daq_app.physics import duct_flow
from daq_app.physics.constrained_fit import Array
from daq_app.physics.duct_flow import LAMINAR_BELOW, TURBULENT_ABOVE
from daq_app.physics.film_model import Side

# How much each of `_laws` counts beforehand.
_CREDIT = np.array([3.0, 1.0, 1.0, 1.0, 1.0])
# Standard uncertainties of a real film about its law, in ln α.
_FACTOR, _CURVATURE, _PRANDTL_EXPONENT = 1.5, 0.035, 0.05
_TURBULENT_EXPONENT, _LAMINAR_EXPONENT = 0.035, 0.08
_WALL_SHARE, _WALL_SHARE_UNCERTAINTY = 0.9, 0.5  # of the wall factor's logarithm
_UNLISTED_LAW = 0.05  # for a film that has but a small share of 1/UA
_TYPICAL_FACTOR = 0.15  # the scale of a Student's t: few rigs are far from their law's own size
_TRUST_IN_SIZE, _TRUST_IN_FIT = 0.5, 0.7  # powers on the evidence, as no law is exact
_SCATTERS = 0.001 * 2.0 ** np.arange(8)  # of ln UA, which is not known beforehand
_SCATTER_CREDIT = np.array([1, 1, 1, 1, 0.5, 0.2, 0.05, 0.02])
# No law knows where a rig's own transition bends, so each may be off in a bump about each of these Re.
_BUMPS_AT, _BUMP, _BUMP_WIDTH = np.log([2600, 4000, 6000, 9000]), 0.02, 0.25
_TERMS = 5 + len(_BUMPS_AT)  # of one film
_MOST_STATES = 60  # more tell nothing new about the laws
_STEPS, _LONGEST_STEP = 10, 0.7


@dataclass(frozen=True)
class Observed:
    """Arrays have a row for each state."""

    sides: tuple[Side, Side]
    wall_resistance: float
    shifts: Array  # of ln UA, by one standard uncertainty of each lasting error
    noise: Array  # relative to the usual state's
    ua: Array

    def at_settings(self, measured: Array, settings: Array) -> "Observed":
        """States that have not been taken, by regression on those that have.

        A setting is a row: the logarithms of the inner and the outer flow, then anything else of like size.
        """
        centre = measured.mean(axis=0)
        known = measured - centre
        # The ridge keeps what was never varied from explaining the noise.
        blend = (settings - centre) @ np.linalg.solve(known.T @ known + 0.01 * np.eye(len(centre)), known.T)
        blend += 1 / len(measured)

        def moved(values: Array | float) -> Array:
            return np.asarray(np.exp(blend @ (np.log(values) * np.ones(len(measured)))))

        inner, outer = (
            replace(
                side,
                flow=flow,
                reynolds=flow * moved(side.reynolds / side.flow),
                prandtl=moved(side.prandtl),
                alpha_per_nusselt=moved(side.alpha_per_nusselt),
                wall_factor=moved(side.wall_factor),
            )
            for side, flow in zip(self.sides, np.exp(settings.T), strict=False)
        )
        return Observed(
            (inner, outer), self.wall_resistance, blend @ self.shifts, moved(self.noise), moved(self.ua)
        )


def _laws(side: Side, reynolds: float, prandtl: float) -> Iterator[float]:
    """Nu by the theory, by Gnielinski's and Hausen's laws down to laminar flow, and by Colburn's law.

    That one either holds from just above the laminar range, or is reached by a straight line at 10⁴.
    """
    ratio, flow = side.diameter_ratio, (prandtl, side.slenderness)

    def theory(at: float) -> float:
        return (
            duct_flow.annulus_nusselt(at, *flow, ratio) if ratio else duct_flow.tube_nusselt(at, *flow)
        ).value

    def colburn_from(onset: float) -> float:
        turbulent = 0.023 * math.pow(max(reynolds, onset), 0.8) * math.cbrt(prandtl)
        return float(np.interp(reynolds, (LAMINAR_BELOW, onset), (laminar, max(laminar, turbulent))))

    laminar = theory(min(reynolds, LAMINAR_BELOW))
    yield theory(reynolds)
    yield max(laminar, duct_flow.gnielinski(reynolds, prandtl) if reynolds > 1500 else 0.0)
    yield max(laminar, 0.037 * (math.pow(reynolds, 0.75) - 180) * math.pow(prandtl, 0.42))
    yield colburn_from(2700.0)
    yield colburn_from(0.75 * TURBULENT_ABOVE)


def _log_alphas(side: Side, faster: float = 1.0) -> Array:
    """By law and state."""
    states = zip((faster * side.reynolds).tolist(), side.prandtl.tolist(), strict=True)
    nusselt = np.array([list(_laws(side, *state)) for state in states]).T
    return np.asarray(np.log(nusselt * side.alpha_per_nusselt * side.wall_factor**_WALL_SHARE))


def _terms(side: Side, measured: Side) -> Array:
    """How ln α may depart from a law, by state: each column is one standard uncertainty."""
    reynolds = np.log(side.reynolds) - np.log(measured.reynolds).mean()
    prandtl = np.log(side.prandtl) - np.log(measured.prandtl).mean()
    wall = np.log(side.wall_factor) - np.mean(np.log(measured.wall_factor)) + 0 * reynolds
    limits = np.log([LAMINAR_BELOW, TURBULENT_ABOVE / 2])
    exponent = np.interp(np.log(measured.reynolds).mean(), limits, (_LAMINAR_EXPONENT, _TURBULENT_EXPONENT))
    sizes = _FACTOR, exponent, _CURVATURE, _PRANDTL_EXPONENT, _WALL_SHARE_UNCERTAINTY
    smooth = np.column_stack([np.ones(len(wall)), reynolds, reynolds**2, prandtl, wall]) * sizes
    bumps = np.exp(-(((np.log(side.reynolds)[:, None] - _BUMPS_AT) / _BUMP_WIDTH) ** 2) / 2)
    return np.hstack([smooth, _BUMP * bumps])


class WeighedLaws:
    """A case is a law for each side and a size of the scatter. Each is fitted with normal priors."""

    def __init__(self, observed: Observed) -> None:
        self._observed = observed
        laws, sizes = range(len(_CREDIT)), range(len(_SCATTERS))
        inner, outer, scatter = np.array(list(itertools.product(laws, laws, sizes))).T
        self._law_of, self._scatters = (inner, outer), _SCATTERS[scatter]
        self._bases, self._terms = self._laws_at(observed)
        log_evidence = self._fit() + np.log(_SCATTER_CREDIT[scatter])
        sizes_off = _FACTOR * self._unknowns[:, [0, _TERMS]] / _TYPICAL_FACTOR
        # A law's own size helps to choose among them, but a rough or fouled tube must still be covered.
        self._support = np.exp(log_evidence - log_evidence.max())
        of_size = np.prod((1 + sizes_off**2 / 3) ** -2, axis=1)
        weights = self._support * of_size * _CREDIT[inner] * _CREDIT[outer]
        self._support *= of_size**_TRUST_IN_SIZE
        self._weights = weights / weights.sum()

    def _laws_at(self, states: Observed) -> tuple[Array, Array]:
        """ln α by side, case and state; and the terms by side and state."""
        bases = [_log_alphas(side)[law] for side, law in zip(states.sides, self._law_of, strict=True)]
        return np.array(bases), np.array(list(map(_terms, states.sides, self._observed.sides)))

    def _films(self, bases: Array, terms: Array) -> Array:
        own = self._unknowns[:, : 2 * _TERMS].reshape(-1, 2, _TERMS)
        return np.asarray(bases + np.einsum("cft,fst->fcs", own, terms))

    def _predicted(self, bases: Array, terms: Array, shifts: Array) -> tuple[Array, Array]:
        """ln UA as the instruments would show it, by case and state, and its slopes by the unknowns."""
        areas = np.array([side.area for side in self._observed.sides])
        films = np.exp(-self._films(bases, terms)) / areas[:, None, None]
        total = films.sum(axis=0) + self._observed.wall_resistance
        slopes = (films / total)[..., None] * terms[:, None]
        lasting = np.broadcast_to(shifts, (len(total), *shifts.shape))
        predicted = self._unknowns[:, 2 * _TERMS :] @ shifts.T - np.log(total)
        return predicted, np.concatenate([*slopes, lasting], axis=2)

    def _fit(self) -> Array:
        """Gauss and Newton's steps for all cases at once. Returns the logarithm of Laplace's evidence."""
        seen = self._observed
        order = np.lexsort([side.reynolds for side in seen.sides])
        used = order[np.linspace(0, len(order) - 1, min(len(order), _MOST_STATES)).round().astype(int)]
        noise, count = self._scatters[:, None] * seen.noise[used], 2 * _TERMS + seen.shifts.shape[1]
        self._unknowns: Array = np.zeros((len(noise), count))
        for _ in range(_STEPS):
            predicted, slopes = self._predicted(
                self._bases[..., used], self._terms[:, used], seen.shifts[used]
            )
            misfit, slopes = (np.log(seen.ua[used]) - predicted) / noise, slopes / noise[..., None]
            information = slopes.transpose(0, 2, 1) @ slopes + np.eye(count)
            squares = np.sum(misfit**2, axis=1) + np.sum(self._unknowns**2, axis=1)
            downhill = np.einsum("cs,csu->cu", misfit, slopes) - self._unknowns
            step = np.linalg.solve(information, downhill[..., None])[..., 0]
            length = _FACTOR * abs(step[:, [0, _TERMS]]).max(axis=1, keepdims=True)
            self._unknowns += step / np.maximum(length / _LONGEST_STEP, 1)
            if length.max() < 1e-3:
                break
        self._covariance = np.linalg.inv(information)
        return np.asarray(-(squares + np.linalg.slogdet(information)[1]) / 2 - np.log(noise).sum(axis=1))

    @cached_property
    def _by_pair(self) -> tuple[Array, Array, Array]:
        """For each pair of laws: its support beside the best's, and ln α's mean and standard deviation."""
        shape = 2, -1, len(_SCATTERS), len(self._observed.ua)
        means = self._films(self._bases, self._terms).reshape(shape)
        own = [slice(0, _TERMS), slice(_TERMS, 2 * _TERMS)]
        within = [
            np.sum(t @ self._covariance[:, o, o] * t, axis=2) for t, o in zip(self._terms, own, strict=True)
        ]
        support = self._support.reshape(-1, len(_SCATTERS), 1) + 1e-300
        shares = support / support.sum(axis=1, keepdims=True)
        mean = np.sum(shares * means, axis=2)
        variance = np.sum(shares * (np.reshape(within, shape) + (means - mean[:, :, None]) ** 2), axis=2)
        return (support.sum(axis=1) / support.sum(axis=1).max()) ** _TRUST_IN_FIT, mean, np.sqrt(variance)

    @cached_property
    def alphas(self) -> Array:
        """Inner and outer film coefficients, in two rows."""
        return np.asarray(np.exp(self._weights @ self._films(self._bases, self._terms)))

    def exponent(self, index: int, is_varied: bool) -> float:
        """Of Re, in the power law with Pr^(1/3) that comes nearest to one side's films."""
        side = self._observed.sides[index]
        if not is_varied:
            slopes = (_log_alphas(side, 1.05) - _log_alphas(side, 1 / 1.05)).mean(axis=1) / math.log(1.05**2)
            return float(self._weights @ slopes[self._law_of[index]])
        nusselt = self.alphas[index] / side.alpha_per_nusselt / np.cbrt(side.prandtl)
        flow = np.log(side.flow) - np.log(side.flow).mean()  # Re also changes with the temperature
        return float(flow @ np.log(nusselt) / (flow @ np.log(side.reynolds)))

    def u95(self, alphas: Array, area_uncertainty: float = 0.0) -> Array:
        """About `alphas`. The best pair of laws may miss by 5 %, and one with half its support by 10 %."""
        support, means, spreads = self._by_pair
        resistances = 1 / (self.alphas * [[side.area] for side in self._observed.sides])
        unlisted = _UNLISTED_LAW * resistances[::-1] / resistances.sum(axis=0)
        off = np.log(alphas)[:, None] - means
        spreads = np.hypot(spreads, np.hypot(unlisted, area_uncertainty)[:, None])
        low, high = np.full(alphas.shape, -8.0), np.full(alphas.shape, 5.0)
        for _ in range(16):
            share = np.exp(middle := (low + high) / 2)[:, None]
            below = ndtr((off + np.log(np.maximum(1 - share, 1e-300))) / spreads)
            missed = (support * (below + ndtr(-(off + np.log1p(share)) / spreads))).max(axis=1) > 0.05
            low, high = np.where(missed, middle, low), np.where(missed, high, middle)
        return np.asarray(alphas * np.exp(high))

    @property
    def disagreement(self) -> Array:
        """For each side, the largest film over the least, less 1, among laws that the states leave open."""
        support, means, _ = self._by_pair
        return np.asarray(np.expm1(np.ptp(means[:, support[:, 0] > 0.1].mean(axis=2), axis=1)))

    def best_states(self, candidates: Observed, costs: Array, count: int) -> tuple[list[int], float]:
        """Which to measure in turn, and the share of the worse film's uncertainty that they would leave.

        The films and the candidates' UA are taken as jointly normal, across all cases.
        """
        predicted, slopes = self._predicted(*self._laws_at(candidates), candidates.shifts)
        levels, terms = self._films(self._bases, self._terms).mean(axis=2), self._terms.mean(axis=1)
        of_levels = np.zeros((len(slopes), 2, slopes.shape[2]))
        of_levels[:, 0, :_TERMS], of_levels[:, 1, _TERMS : 2 * _TERMS] = terms
        values, slopes = np.hstack([levels.T, predicted]), np.concatenate([of_levels, slopes], axis=1)
        weighed = self._weights[:, None, None] * slopes @ self._covariance
        joint = np.cov(values.T, aweights=self._weights, ddof=0) + np.tensordot(
            weighed, slopes, ([0, 2], [0, 2])
        )
        noise = self._weights @ self._scatters**2 * candidates.noise**2
        worse = int(np.argmax(np.diag(joint)[:2]))
        before, chosen = joint[worse, worse], []
        for _ in range(count):
            variances = np.diag(joint)[2:] + noise
            chosen.append(best := int(np.argmax(np.sum(joint[:2, 2:] ** 2, axis=0) / variances / costs)))
            joint = joint - np.outer(joint[2 + best], joint[2 + best]) / variances[best]
        return chosen, math.sqrt(max(joint[worse, worse], 0) / before)
