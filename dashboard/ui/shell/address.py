"""The address holds the view, so that a link or a reload restores it. assets/shell/address.js keeps it."""

from typing import NamedTuple

from dash import ClientsideFunction, Dash, Input

from dashboard.ui.shell.ids import Id

ANYTHING = ".*"


class LinkedControl(NamedTuple):
    """A control whose value is kept in the address.

    A link is damaged if its value has another type than the layout's, lies outside the control's `min` and `max`, or
    is not among its options. `also` is a pattern for further options, such as those that a callback adds.
    `of_data` marks a value that means nothing for other data, such as a station. The address leaves the control out
    while the store `unless` holds anything.

    A link leaves out a control that is at its default. Where the default has changed, `in_version_1` is the value that
    a link of that version means by leaving it out.
    """

    component: str
    prop: str = "value"
    also: str | None = None
    of_data: bool = False
    unless: str | None = None
    in_version_1: str | None = None


def keep_in_address(app: Dash, controls: dict[str, str | LinkedControl]) -> None:
    """Keep these controls in the address, each under its key. They must be in the first layout, and may be stores.

    A link sets them before any callback runs. Released keys must keep their meaning.
    """
    linked = {
        key: control if isinstance(control, LinkedControl) else LinkedControl(control)
        for key, control in controls.items()
    }
    known = app.layout[Id.LINKED].data["controls"]
    if twice := known.keys() & linked.keys():
        raise ValueError(f"The address already holds {sorted(twice)}.")
    known |= {key: control._asdict() for key, control in linked.items()}
    changes = [Input(control.component, control.prop) for control in linked.values()]
    app.clientside_callback(ClientsideFunction("shell", "writeAddress"), *changes, prevent_initial_call=True)
