"""The ways to make a map, by name. Commands, projects and pages offer whatever is registered here."""

from modelling.core.errors import check_choice
from modelling.methods.additive.fit import ADDITIVE_MODEL
from modelling.methods.fields.fit import MONTHLY_FIELDS
from modelling.methods.kernels.kernel_additive import KERNEL_ADDITIVE_MODEL
from modelling.methods.kernels.monthly import EUCLIDEAN_KERNEL, FLOW_WEIGHTED_KERNEL, NETWORK_SMOOTH
from modelling.methods.kriging.fit import PERIOD_KRIGING
from modelling.methods.method import Method

ADDITIVE, KRIGING = ADDITIVE_MODEL.name, PERIOD_KRIGING.name
DEFAULT_METHOD = MONTHLY_FIELDS.name
METHODS: dict[str, Method] = {}


def register(method: Method) -> None:
    if method.name in METHODS:
        raise ValueError(f"There is a method called {method.name!r} already.")
    METHODS[method.name] = method


def find_method(name: str) -> Method:
    check_choice("method", name, tuple(METHODS))
    return METHODS[name]


def method_labels() -> dict[str, str]:
    return {name: method.label for name, method in METHODS.items()}


register(MONTHLY_FIELDS)
register(ADDITIVE_MODEL)
register(NETWORK_SMOOTH)
register(FLOW_WEIGHTED_KERNEL)
register(EUCLIDEAN_KERNEL)
register(KERNEL_ADDITIVE_MODEL)
register(PERIOD_KRIGING)
