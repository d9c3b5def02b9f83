"""Propane's equations of state side by side. Run it to print the table of docs/helmholtz.md."""

from pathlib import Path

import numpy as np
from CoolProp import CoolProp

from workbench.workspace.folder import Workspace
from workbench.workspace.standing import current

ROOT = Path(__file__).parents[2]
# By dataset: the published correlation or comparison, and CoolProp's name of the quantity.
PUBLISHED = {
    "pvt": ("eos", "Dmolar"),
    "vapor_pressure": ("vapor_pressure", "P"),
    "liquid_density": ("liquid_density", "Dmolar"),
    "vapor_density": ("vapor_density", "Dmolar"),
    "sound_speed": ("sound_speed", "speed_of_sound"),
    "isochoric_heat_capacity": ("isochoric_heat_capacity", "Cvmolar"),
    "isobaric_heat_capacity": ("isobaric_heat_capacity", "Cpmolar"),
}


def rms(deviations):
    return float(np.sqrt(np.mean(np.square(deviations))))


def away_from_critical(score):
    return np.abs(score.table.columns["T"] - score.model.values["Tc"]) > 1.5


def reference(score):
    """Return the deviations from CoolProp's propane, at the temperatures as printed."""
    rows, key, values = score.table.columns, PUBLISHED[score.kind][1], []
    for i, T in enumerate(rows["T"]):
        if score.kind in ("vapor_pressure", "liquid_density") or "sat" in rows["phase"][i]:
            state = ("Q", 0)
        elif score.kind == "vapor_density":
            state = ("Q", 1)
        elif score.kind == "isochoric_heat_capacity":
            state = ("Dmolar|liquid", rows["rho"][i])
        elif score.kind == "pvt" and T < 368.5:  # on the side of the measured density
            state = ("P|liquid" if rows["rho"][i] > 5000 else "P|gas", rows["P"][i])
        else:
            state = ("P", max(rows["P"][i], 1e-3))
        try:
            values.append(CoolProp.PropsSI(key, "T", T, *state, "Propane"))
        except ValueError:
            values.append(np.nan)
    return 100 * (score.measured / np.array(values) - 1)


def table(workspace):
    """Return a Markdown row for each author, over the rows for which all three give a value."""
    lines = []
    for score in current(workspace, "propane/helmholtz").scores:
        if score.kind not in PUBLISHED:
            continue
        old = current(workspace, f"propane/{PUBLISHED[score.kind][0]}", published=True).scores[0]
        by_line = dict(zip(old.table.columns["line"], old.deviation, strict=True))
        rows = score.table.columns
        printed = [by_line.get(line, np.nan) for line in rows["line"]]
        three = np.array([printed, score.deviation, reference(score)])
        usable = np.isfinite(three).all(axis=0) & away_from_critical(score)
        title = "density" if score.kind == "pvt" else score.kind.replace("_", " ")
        picks = [(name, rows["author"] == name) for name in dict.fromkeys(rows["author"])]
        for name, own in [*picks, *[("**All fitted**", score.fitted)] * (score.kind == "pvt")]:
            fitted = (own & score.fitted).any()
            if fitted or score.kind in ("pvt", "sound_speed"):
                picked = own & usable & (score.fitted if fitted else True)
                cells = [f"{rms(d[picked]):.3f}" for d in three]
                label = name if fitted else f"{name} (not fitted)"
                lines.append(f"| {' | '.join([title, label, str(picked.sum()), *cells])} |")
                title = ""
    return lines


if __name__ == "__main__":
    print("\n".join(table(Workspace(ROOT))))
