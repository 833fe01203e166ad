"""Thermostats, as presets of the template. A bench file may change any of their keys."""

from typing import Any

from pydantic import create_model
from pydantic.fields import FieldInfo

from drivers.outputs.template import TemplateOutput, TemplateOutputSettings


def _preset(name: str, **defaults: Any) -> Any:
    fields: dict[str, Any] = {}
    for key, default in {"unit": "°C", **defaults}.items():
        field = TemplateOutputSettings.model_fields[key]
        fields[key] = (
            field.rebuild_annotation(),
            FieldInfo(default=default, title=field.title, description=field.description),
        )
    return create_model(name, __base__=TemplateOutputSettings, **fields)


JulaboSettings = _preset(
    "JulaboSettings",
    baud=4800,
    framing="7E1",
    terminator="\r",
    identify="VERSION",
    identity="JULABO",
    set=("OUT_SP_00 {value:.2f}",),
    read_setting="IN_SP_00",
    on=("OUT_MODE_05 1",),
    off=("OUT_MODE_05 0",),
    read_state="IN_MODE_05",
    when_on="1",
    when_off="0",
    pause_s=0.25,
)
LaudaSettings = _preset(
    "LaudaSettings",
    terminator="\r\n",
    identify="TYPE",
    acknowledge="OK",
    set=("OUT_SP_00_{value:.2f}",),
    read_setting="IN_SP_00",
    on=("START",),
    off=("STOP",),
    read_state="IN_MODE_02",
    when_on="0",
    when_off="1",
    watchdog="OUT_SP_08_{seconds:.0f}",
    watchdog_off=("OUT_SP_08_0",),
    watchdog_s=60.0,
)
# It cannot tell whether it is on, so a low set-point that is read back confirms its safe state.
IkaSettings = _preset(
    "IkaSettings",
    framing="7E1",
    terminator=" \r\n",
    identify="IN_NAME",
    set=("OUT_SP_1 {value:.0f}",),
    read_setting="IN_SP_1",
    reply_suffix=" 1",
    on=("START_1",),
    off=("STOP_1",),
    safe_value=20.0,
    watchdog="OUT_WD1@{seconds:.0f}",
    watchdog_s=60.0,
)


class Julabo(TemplateOutput):
    title = "Julabo thermostat"
    settings: JulaboSettings  # type: ignore[valid-type]


class Lauda(TemplateOutput):
    title = "Lauda thermostat"
    settings: LaudaSettings  # type: ignore[valid-type]


class Ika(TemplateOutput):
    title = "IKA thermostat (NAMUR)"
    settings: IkaSettings  # type: ignore[valid-type]
