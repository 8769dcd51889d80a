"""Dash components of our own. assets/shell/widgets.js draws them."""

from typing import Any

from dash.development.base_component import Component


class _Widget(Component):
    _namespace = "Reachwise"

    def __init__(self, **props: Any) -> None:
        self._type = type(self).__name__
        self._prop_names = self.available_properties = list(props)
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(**props)


class PageFrame(_Widget):
    """A page, which is first drawn when it is first shown. Callbacks can read and set its controls before that."""

    def __init__(self, children: Any, *, frame_id: str, hidden: bool, is_drawn_at_once: bool) -> None:
        super().__init__(children=children, id=frame_id, hidden=hidden, isDrawnAtOnce=is_drawn_at_once)


class WorkStatus(_Widget):
    """Shows `state` with a button to cancel or start again, and sets `request` when it wants the server to act."""

    def __init__(self, status_id: str, class_name: str = "") -> None:
        super().__init__(id=status_id, className=class_name, state=None, request=None)
