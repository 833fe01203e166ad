"""Steady states of double pipes whose films follow the simulator's laws, without running their transients."""

import itertools
import math

import numpy as np

from daq_app.exchanger.fit.data import double_pipe_data
from daq_app.exchanger.rig import END_CHANNELS, Rig, load_rig
from daq_app.exchanger.states.reduction import reduce_state
from daq_app.exchanger.states.state import Measurement
from daq_app.physics.fluids import fluid_properties
from simulators.pipe_network import Geometry
from simulators.water import Liquid

MANUAL = list(itertools.product((650, 400), (200, 300, 400, 500)))
LOSS_W_K, ROOM_C, COLD_C = 2.5, 21.0, 15.0


def changed_rig(**changes):
    return Rig.model_validate(load_rig().model_dump() | changes)


def liquid(fluid, celsius):
    found = fluid_properties(fluid, round(celsius, 1) + 273.15)
    return Liquid(found.density, found.heat_capacity, found.conductivity, found.viscosity)


def true_state(rig, law, flows, heater_C):
    """The four end temperatures and the two films, in counterflow. The annulus loses heat to the room."""
    pipe, fluids, inlets = Geometry.of(rig.model_dump()), (rig.hot_fluid, rig.cold_fluid), (heater_C, COLD_C)
    passages = pipe.by_passage((pipe.tube_bore_m, 0.0), (pipe.shell_bore_m, pipe.tube_outer_diameter_m))
    areas = [pipe.surface_m2(d) for d in pipe.by_passage(pipe.tube_bore_m, pipe.tube_outer_diameter_m)]
    masses = [v / 3.6e6 * liquid(f, t).density for v, f, t in zip(flows, fluids, inlets, strict=True)]
    means = walls = inlets
    for _ in range(5):
        bulk, at_wall = (list(map(liquid, fluids, each)) for each in (means, walls))
        films = [law.coefficient(bulk[i], at_wall[i], masses[i], passages[i], pipe.length_m) for i in (0, 1)]
        resistances = 1 / np.multiply(films, areas)
        ua = 1 / (resistances.sum() + rig.geometry.wall_resistance)
        hot, cold = (mass * each.heat_capacity for mass, each in zip(masses, bulk, strict=True))
        decay = math.exp(-ua * (1 / hot - 1 / cold))
        heat = hot * (heater_C - COLD_C) * (1 - decay) / (1 - decay * hot / cold)
        lost = pipe.by_passage(0.0, LOSS_W_K * (pipe.by_passage(*means)[1] - ROOM_C))
        outlets = heater_C - (heat + lost[0]) / hot, COLD_C + (heat - lost[1]) / cold
        means = np.add(inlets, outlets) / 2
        walls = means + heat * resistances * (-1, 1)
    return np.array([heater_C, outlets[0], COLD_C, outlets[1]]), films


def measured(rig, law, settings, heater_C=60, seed=0, zeroed=True, noise=1.0):
    """The fit's data, and the true films of tube and annulus. Lasting errors are as the rig file states."""
    random, stated = np.random.default_rng(seed), rig.uncertainty
    offsets = noise * random.normal(0, stated.zeroed_K if zeroed else stated.temperature_K, 4)
    gains, states, truth = 1 + noise * random.normal(0, 0.01, 2), [], []
    for flows in settings:
        ends, films = true_state(rig, law, flows, heater_C)
        ends = ends + offsets + noise * random.normal(0, 0.015 if zeroed else 0.03, 4)
        read = flows * gains * (1 + noise * random.normal(0, 0.002, 2))
        values = dict(
            zip((*END_CHANNELS, "hot_flow", "cold_flow"), (*ends.tolist(), *read.tolist()), strict=True)
        )
        states.append(reduce_state(rig, Measurement(values, zeroed=frozenset(END_CHANNELS * zeroed)), "mean"))
        truth.append(films if rig.hot_side == "tube" else films[::-1])
    return double_pipe_data(rig, states), np.array(truth).T
