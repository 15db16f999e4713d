"""Where the running server is reached, from this machine and from others."""

import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

import psutil
import streamlit as st

_EVERYWHERE = (None, "", "0.0.0.0", "::")


def is_local(host: str | None) -> bool:
    """Whether a host name or address means "this machine" to whoever uses it."""
    try:
        address = ip_address(host or "")
    except ValueError:
        return (host or "localhost").rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def base_path() -> str:
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"/{path}" if path else ""


def own_url() -> str:
    address = st.get_option("server.address")
    return _url("localhost" if address in _EVERYWHERE else address)


def network_urls() -> list[str]:
    """The likeliest first, and none if the server listens on this machine alone."""
    return [_url(host) for host in _network_hosts()]


def for_others(url: str) -> str | None:
    """A visitor's address as it works from other machines, or None if it cannot."""
    parts = urlsplit(url)
    if not is_local(parts.hostname):
        return url
    hosts = _network_hosts()
    return parts._replace(netloc=_netloc(hosts[0], parts.port)).geturl() if hosts else None


def _network_hosts() -> list[str]:
    address = st.get_option("server.address")
    if address not in _EVERYWHERE:
        return [] if is_local(address) else [address]
    # Numbers, since a phone seldom knows a laptop's name.
    working = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        entry.address
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in working and entry.family == socket.AF_INET
    ]
    usable = [host for host in found if not (is_local(host) or ip_address(host).is_link_local)]
    # Containers and virtual machines mostly take their private networks from 172.
    return sorted(usable, key=lambda host: host.startswith("172.")) or [socket.gethostname()]


def _url(host: str) -> str:
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{_netloc(host, st.get_option('server.port'))}{base_path()}/"


def _netloc(host: str, port: int | None) -> str:
    return (f"[{host}]" if ":" in host else host) + (f":{port}" if port else "")
