"""A day on the desk without a server, and an export with headings and mistakes of its own."""

import threading

from spdp._desk import _actions as actions
from spdp._desk._day import DeskDay
from spdp._desk._reading import Surroundings
from spdp._desk._searching import search
from spdp._desk._store import DeskStore

MARKUP, FORMULA = "<img src=x onerror=alert(1)>", "=1+1"
EXPORT = f"""Tour-Nr;Kunde;GPS;Masse;Stellplätze;Erlös €;Slot;Bemerkung
1001;{MARKUP};47.1400, 9.5215;100;1;50,5;08:00-12:00;{FORMULA}
1002;{FORMULA};47.1650, 9.5100;abc;2;60;08:00-16:00;{MARKUP}
1003;Café Post;47.1700, 9.5150;50;2;55;09:00-10:00;
1004;Bäckerei;47.1070, 9.5280;200;1;45;10:00-14:00;Hintereingang
1005;Hotel;47.0670, 9.5020;150;1;80;25:70;
1006;Apotheke;47.2100, 9.5220;20;1;30;13:00-16:00;
1007;Garage;47.2200, 9.5450;300;2;90;08:00-16:00;
1008;Schule;47.1190, 9.5430;120;1;40;11:00-15:00;
"""
VANS = {
    "id": "van",
    "count": "2",
    "capacity": "500 kg, 4 pallets",
    "depot_site": "Depot",
    "place": "47.15, 9.51",
    "earliest": "7:00",
    "latest": "17:00",
}


def surroundings(folder):
    (store := DeskStore(folder)).prepare()
    return Surroundings(store)


class OpenDay:
    def __init__(self, around, number):
        self.around, self.number = around, number

    @classmethod
    def of(cls, around, content, name="export.csv"):
        content = content.encode() if isinstance(content, str) else content
        return cls(around, actions.day_from_file(around, name, content))

    @property
    def day(self):
        return DeskDay(self.around, self.around.store.day(self.number))

    def act(self, action, /, **arguments):
        return actions.act(day := self.day, day.stored.version, action, arguments)

    def on_plan(self, action, /, **arguments):
        return self.act(action, routes=self.day.routes(), **arguments)

    def search(self):
        search(self.day, lambda _: None, threading.Event())
        return self


def put_right(own):
    """What a dispatcher does to the `EXPORT`."""
    meanings = {"Tour-Nr": "id", "Masse": "quantity: kg", "Stellplätze": "quantity: pallets"}
    for name, meaning in meanings.items():
        own.act("correct", kind="column", table="orders", name=name, meaning=meaning)
    own.act("set_fleet", form=[VANS])
    own.act("mend_row", table="orders", row=3, cells={3: "70"})
    own.act("leave_row", table="orders", row=6, is_out=True)
    return own
