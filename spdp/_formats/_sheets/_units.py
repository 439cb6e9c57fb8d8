"""The units that a cell or a heading may carry. Any other text beside a number is a mistake."""

import unicodedata
from typing import TypeVar

_Value = TypeVar("_Value")


def _table(*entries: tuple[str, _Value]) -> dict[str, _Value]:
    return {name: value for names, value in entries for name in names.split()}


MINUTES: dict[str, float] = _table(
    ("min mins minute minutes mn m", 1.0),
    ("h hr hrs hour hours std", 60.0),
    ("s sec secs second seconds", 1 / 60),
)
AN_HOUR = {"seconds": 3600.0, "minutes": 60.0, "hours": 1.0}
KM_A_MINUTE: dict[str, float] = _table(
    ("km/h kmh kph", 60.0), ("mph", 60 / 1.609344), ("km/min", 1.0)
)
AS_IT_IS = "per unit"  # of time, for a speed that would not come back exactly from km/h
HEMISPHERES = {"lat": {"n": 1, "s": -1}, "lon": {"e": 1, "w": -1}}
LOADS: dict[str, str] = _table(
    ("kg kgs kilo kilos", "kg"),
    ("t ton tons tonne tonnes", "t"),
    ("lb lbs", "lb"),
    ("l litre litres liter liters", "l"),
    ("m3 m³ cbm", "m3"),
    ("ldm", "ldm"),
    ("pal plt pallet pallets", "pallets"),
    ("pc pcs piece pieces unit units", "pieces"),
)
LENGTHS: dict[str, str] = _table(("km", "km"), ("m", "m"), ("mi mile miles", "mi"))

_CURRENCIES: dict[str, str] = _table(
    ("€ eur euro euros", "€"),
    ("£ gbp", "£"),
    ("$ us$ usd cad aud nzd mxn sgd hkd a$ c$ ca$ nz$ r$ brl", "$"),
    ("¥ jpy cny rmb 円 元", "¥"),
    ("chf fr sfr", "CHF"),
    ("kr sek nok dkk", "kr"),
    ("zł pln", "zł"),
    ("kč czk", "Kč"),
    ("ft huf", "Ft"),
    ("lei ron", "lei"),
    ("₹ rs inr", "₹"),
    ("₺ tl try", "₺"),
    ("₽ руб rub", "₽"),  # noqa: RUF001
    ("r zar", "R"),
)


def time_unit(unit: str) -> str | None:
    """One spelling for each unit of time, or None for what is not one."""
    return {1.0: "minutes", 60.0: "hours", 1 / 60: "seconds"}.get(MINUTES.get(unit, 0))


def currency(unit: str) -> str | None:
    """One spelling for each currency sign, or None for what is not one."""
    if unit in _CURRENCIES:
        return _CURRENCIES[unit]
    return unit if len(unit) == 1 and unicodedata.category(unit) == "Sc" else None
