"""The models against published worked examples and field trials."""

import csv
import math

import numpy as np
import pandas as pd
import pytest

from resiplant.methods.consequences import air, discharge, explosion, fires, gaussian, harm, ignition, pools
from resiplant.methods.consequences.britter_mcquaid import DensePlume, DensePuff
from support import shared_path


class Given(dict):
    __getattr__ = dict.__getitem__


def hole(v):
    return v.get("A") or math.pi * v.d**2 / 4, v.Cd


def water_pa(v):
    return v.Pw if "Pw" in v else air.water_pressure_pa(v.RH, v.Ta) if "RH" in v else 0.0


def flashing(v):
    # The subcooled term stands alone where the liquid gives no flashing flow.
    return discharge.flashing_rate_kg_s(
        *hole(v),
        v.rho,
        v.P,
        vapour_pressure_pa=v.Psat,
        latent_heat_j_kg=v.get("Hv", 0.0),
        volume_gain_m3_kg=v.get("vfg", 1.0),
        heat_capacity_j_kg_k=v.get("cp", 1.0),
        temperature_k=v.get("T", 1.0),
        path_m=v.get("L", 1.0),
    )


def plume(v):
    sigmas = (v.sy, v.sz) if "sy" in v else None
    where = {"crosswind_m": v.y, "height_m": v.z, "source_height_m": v.H, "sigmas_m": sigmas}
    return gaussian.plume_concentration_kg_m3(v.mdot, v.u, v.get("x", 1), v.get("class"), v.get("terrain"), **where)


def dense(v):
    model, amount = (DensePlume, v.mdot) if "mdot" in v else (DensePuff, v.m)
    return model(v.u, v.rho0, v.rho_a, v.T0 / v.Ta, amount)


def pool_flame_m(v):
    flux = v.get("flux") or fires.burning_flux_kg_m2_s(v.D, v.flux_inf, v.kb)
    return fires.pool_flame_length_m(v.D, flux, v.rho_a, v.get("u"))


def flame_flux(v, rate_kg_s, flame_m):
    return fires.point_source_flux_w_m2(v.eta * rate_kg_s * v.Hc, math.hypot(v.x, flame_m / 2), water_pa(v))


def fireball_flux(v):
    power = v.get("E") or fires.fireball_emissive_power_w_m2(v.m, v.Hc, v.eta)
    return fires.fireball_flux_w_m2(v.m, power, v.x, water_pa(v), height_m=v.get("H"), upright=v.surface == "upright")


def tnt_kg(v):
    return v.get("W") or explosion.tnt_mass_kg(v.m, v.Hc, v["yield"])


CALCULATIONS = {
    "liquid_hole mdot": lambda v: discharge.liquid_rate_kg_s(*hole(v), v.rho, v.P, v.h, v.Pa),
    "tank_drain t_empty": lambda v: discharge.drain_time_s(*hole(v), v.rho, v.P, v.h, v.At),
    "gas_hole mdot": lambda v: discharge.gas_rate_kg_s(*hole(v), v.P, v.T, v.M, v.k, v.get("Z", 1), v.Pa),
    "flashing_hole mdot": flashing,
    "flashing_hole mdot_subcooled": flashing,
    "flash f": lambda v: pools.flash_fraction(v.cp, v.T, v.Tb, v.Hv),
    "pool_size D": lambda v: pools.pool_diameter_m(pools.pool_area_m2(v.V, v.depth)),
    "pool_evaporation mdot": lambda v: v.A * pools.evaporation_flux_kg_m2_s(v.u, v.M, v.Psat, v.T),
    "pool_boiling mdot": lambda v: v.A * pools.boiling_flux_kg_m2_s(v.Tg, v.Tb, v.Hv, v.t, v.ks, v.alpha_s),
    "plume C": plume,
    "plume sy": lambda v: gaussian.plume_sigmas_m(v.x, v["class"], v.terrain)[0],
    "plume sz": lambda v: gaussian.plume_sigmas_m(v.x, v["class"], v.terrain)[1],
    "puff sy": lambda v: gaussian.puff_sigmas_m(v.u * v.t, v["class"])[0],
    "puff C": lambda v: gaussian.puff_concentration_kg_m3(v.m, v.u, v.t, v.x, v["class"]),
    "bm_plume alpha": lambda v: dense(v).alpha,
    "bm_plume x": lambda v: dense(v).distance_m(v.c),
    "bm_plume half_width": lambda v: dense(v).half_width_m(v.x),
    "bm_plume flammable_mass": lambda v: dense(v).mass_within_kg(dense(v).distance_m(v.c)),
    "bm_plume c": lambda v: dense(v).mole_fraction(v.x),
    "bm_puff c": lambda v: dense(v).mole_fraction(dense(v).front_m(v.t)),
    "plume_mass flammable_mass": lambda v: gaussian.plume_flammable_mass_kg(v.mdot, v.u, v.x_LFL, v.x_UFL, v.by + v.bz),
    "pool_fire Q": lambda v: v.A * v.Hc * fires.burning_flux_kg_m2_s(pools.pool_diameter_m(v.A), v.flux_inf, v.kb),
    "pool_fire Lf": pool_flame_m,
    "pool_fire q": lambda v: flame_flux(v, v.flux * math.pi * v.D**2 / 4, pool_flame_m(v)),
    "jet_fire q": lambda v: flame_flux(v, v.mdot, 5.0),  # the flame of the example before it
    "fireball D": lambda v: fires.fireball_diameter_m(v.m),
    "fireball td": lambda v: fires.fireball_duration_s(v.m),
    "fireball q": fireball_flux,
    "tnt dP": lambda v: explosion.overpressure_pa(tnt_kg(v), v.x, v.K),
    "toxic_probit Y": lambda v: harm.toxic_probit(v.cas, v.set).value(v.C * 1e6, v.t),
    "toxic_probit c": lambda v: harm.toxic_probit(v.cas, v.set).level(v.p, v.t) / 1e6,
    "thermal_probit p": lambda v: harm.THERMAL_PROBITS[v.set].probability(v.q, v.t),
    "blast_probit Y": lambda v: harm.BLAST_PROBITS[v.set].value(v.dP),
    "blast_probit dP": lambda v: harm.BLAST_PROBITS[v.set].level(v.p),
    "ignition Pi": lambda v: ignition.direct_ignition_chance(v.kind, v.get("m") or v.mdot, instantaneous="m" in v),
}
NOT_SHIPPED = ("wind u", "jet_fire Lf", "tnt_epa x")  # wind aloft, the CCPS flame length, the EPA's blast distance
WORDS = ("class", "terrain", "surface", "set", "cas", "kind")


def test_every_worked_example_is_met():
    with shared_path("data/consequences/worked-examples.csv").open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if f"{row['model']} {row['quantity']}" not in NOT_SHIPPED]
    assert len(rows) == 57
    missed = {}
    for row in rows:
        pairs = (pair.split("=") for pair in row["inputs"].split(";"))
        given = Given({"Pa": 101325.0} | {name: text if name in WORDS else float(text) for name, text in pairs})
        found = float(CALCULATIONS[f"{row['model']} {row['quantity']}"](given))
        if not abs(found / float(row["expected"]) - 1) <= float(row["tolerance"]):
            missed[row["id"]] = (found, row["expected"])
    assert missed == {}


def test_the_dense_plume_scores_on_the_lng_trials_as_the_docs_say():
    arcs = pd.read_csv(shared_path("data/consequences/lng-trials.csv")).fillna({"Pa_Pa": 101325})

    def model(of):
        methane = air.gas_density_kg_m3(0.016043, of.T0_K, of.Pa_Pa)
        ambient = air.gas_density_kg_m3(air.AIR_MOLAR_MASS_KG_MOL, of.Ta_K, of.Pa_Pa)
        return DensePlume(of.wind_m_s, methane, ambient, of.T0_K / of.Ta_K, of.mdot_kg_s)

    arcs["ratio"] = [float(model(arc).mole_fraction(arc.arc_m)) / arc.peak_mole_fraction for arc in arcs.itertuples()]
    open_ground, fenced = arcs[arcs.fenced == 0], arcs[arcs.fenced == 1]
    assert (len(open_ground), open_ground.ratio.between(0.5, 2).sum(), (open_ground.ratio < 0.5).sum()) == (43, 13, 0)
    assert (len(fenced), (fenced.ratio > 2).sum()) == (9, 9)
    assert (open_ground.ratio.median(), fenced.ratio.median()) == pytest.approx((2.5, 4.1), abs=0.05)

    ratios = []
    for _, trial in open_ground.groupby("trial"):
        log_c, log_x = np.log(trial.peak_mole_fraction.to_numpy() / 0.05), np.log(trial.arc_m.to_numpy())
        last = np.flatnonzero(log_c >= 0)[-1]
        measured_m = np.exp(np.interp(0, log_c[[last + 1, last]], log_x[[last + 1, last]]))
        ratios.append(model(trial.iloc[0]).distance_m(0.05) / measured_m)
    assert (len(ratios), sum(ratio <= 2 for ratio in ratios)) == (10, 7)
    assert (min(ratios), np.median(ratios), max(ratios)) == pytest.approx((1.0, 1.7, 2.9), abs=0.05)
