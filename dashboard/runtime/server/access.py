"""Who may reach the dashboard, and under which names and path."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address

from modelling import InputError

YES, NO = ("1", "true", "yes", "on"), ("", "0", "false", "no", "off")
HOW_TO_OPEN = (
    "Set REACHWISE_PASSWORD or, if a proxy in front of Reachwise decides who gets in, set REACHWISE_BEHIND_PROXY=1."
)


@dataclass(frozen=True)
class Access:
    """By default, only this machine gets in. `prefix` is empty, or a path with no slash at its end."""

    password: str = field(default="", repr=False)
    behind_proxy: bool = False
    hosts: tuple[str, ...] = ()
    prefix: str = ""

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> "Access":
        password, proxy, hosts, prefix = (
            environment.get(f"REACHWISE_{name}", "") for name in ("PASSWORD", "BEHIND_PROXY", "HOSTS", "PREFIX")
        )
        if proxy.lower() not in YES + NO:
            raise InputError(f"REACHWISE_BEHIND_PROXY is {proxy!r}. Set it to 1 or 0.")
        path = f"/{prefix.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", path, re.ASCII):
            raise InputError(f"REACHWISE_PREFIX is {prefix!r}. Give a plain path, such as /reachwise.")
        if "/" in hosts:
            raise InputError(f"REACHWISE_HOSTS is {hosts!r}. Give names alone, such as maps.example.org.")
        return cls(password, proxy.lower() in YES, tuple(map(host_name, hosts.replace(",", " ").split())), path)

    @property
    def is_guarded(self) -> bool:
        return bool(self.password) or self.behind_proxy

    def check_listening_on(self, host: str) -> None:
        if not (self.is_guarded or is_loopback(host)):
            raise InputError(f"Listening on {host or 'every address'} would let other machines in. {HOW_TO_OPEN}")

    def answers_to(self, host: str) -> bool:
        """A hostile page can point a name of its own at this machine, but not an address or "localhost"."""
        name = host_name(host)
        return name in ("localhost", *self.hosts) or bool(_address(name)) or (self.is_guarded and not self.hosts)


def host_name(host: str) -> str:
    """
    >>> host_name("Maps.Example.org:8050"), host_name("[::1]:8050")
    ('maps.example.org', '::1')
    """
    return re.sub(r":\d+$", "", host).strip("[]").rstrip(".").lower()


def is_loopback(host: str) -> bool:
    address = _address(host)
    return host.lower() == "localhost" or bool(address and address.is_loopback)


def _address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
