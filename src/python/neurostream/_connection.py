"""The channel to one service: its address, TLS and token, and what its failures mean."""

from __future__ import annotations

import ipaddress
import os
import socket
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import grpc

from ._errors import AccessError, NeuroStreamError, RequestError, StateError, UnavailableError

# Waits are made in slices, since on Windows Ctrl-C cannot interrupt one.
WAIT_SLICE_S = 0.1

_DEFAULT_PORT = 50051
_PROBE_S = 3
_OPTIONS = [
    ("grpc.max_receive_message_length", 16 << 20),
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),  # A trial must not be marked twice, nor frames sent twice.
    ("grpc.use_local_subchannel_pool", 1),  # Or a new connection would inherit an earlier one's failure.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # Pings notice a pulled cable while a stream is quiet.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
]
_ERRORS: dict[grpc.StatusCode, type[NeuroStreamError]] = {
    grpc.StatusCode.INVALID_ARGUMENT: RequestError,
    grpc.StatusCode.FAILED_PRECONDITION: StateError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: StateError,
}


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    tls: bool

    @classmethod
    def parse(cls, text: str, has_certificate: bool) -> Address:
        refusal = RequestError(f'The address {text!r} is not valid; give it as `serve` prints it, such as "http://127.0.0.1:50051".')
        try:
            text = str(text).strip()
            parts = urlsplit(text if "://" in text else f"//{text}")
            port = _DEFAULT_PORT if parts.port is None else parts.port
        except ValueError:
            raise refusal from None
        if parts.scheme not in ("", "http", "https") or not parts.hostname or parts.hostname.isdigit() or parts.path.strip("/") or not port:
            raise refusal
        if parts.scheme == "http" and has_certificate:
            raise RequestError(f"{text} has no TLS, so the certificate would not be used; begin the address with https://.")
        return cls(parts.hostname, port, tls=parts.scheme == "https" or has_certificate)

    @property
    def is_private(self) -> bool:
        """Whether what is sent is safe from others on the network."""
        try:
            return self.tls or ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def token_metadata(
    address: Address, token: str | None, token_file: str | os.PathLike[str] | None, send_unencrypted: bool
) -> tuple[tuple[str, str], ...]:
    if token is not None and token_file is not None:
        raise RequestError("Give token or token_file, not both.")
    if token_file is not None:
        data = Path(token_file).read_bytes()
        # Windows PowerShell writes UTF-16.
        token = data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace")
        if not token.strip():
            raise AccessError(f"{token_file} is empty; it must hold the token.")
    token = (os.environ.get("NEUROSTREAM_TOKEN", "") if token is None else token).strip()
    if not token:
        return ()
    if not (token.isascii() and token.isprintable()):
        raise AccessError("The token must be one line of ASCII characters.")
    if not (address.is_private or send_unencrypted):
        raise AccessError(f"The token would cross the network to {address} unencrypted; use https://, or pass send_token_unencrypted=True.")
    return (("authorization", f"Bearer {token}"),)


def was_accepted(call: Any) -> bool:
    """Waits until the service has accepted or refused a streaming call."""
    if call.initial_metadata():
        return True
    # A refusal has no headers, and its status follows at once. An acceptance lacks them only behind some proxies.
    try:
        return call.exception(timeout=1) is None
    except grpc.FutureTimeoutError:
        return True
    except grpc.FutureCancelledError:
        return False


class Connection:
    def __init__(self, address: Address, metadata: tuple[tuple[str, str], ...], ca_cert: str | os.PathLike[str] | None, timeout_s: float) -> None:
        self.address = address
        self.metadata = metadata
        self.timeout_s = timeout_s
        self._trusted_pem = None if ca_cert is None else _read_certificates(Path(ca_cert))
        if address.tls:
            credentials = grpc.ssl_channel_credentials(self._trusted_pem.encode() if self._trusted_pem else None)
            self.channel = grpc.secure_channel(str(address), credentials, _OPTIONS)
        else:
            self.channel = grpc.insecure_channel(str(address), _OPTIONS)

    def explain(self, failure: Any) -> NeuroStreamError:
        """The error to raise for a call that failed."""
        code = failure.code()
        details = failure.details() or code.name
        if code in _ERRORS:
            return _ERRORS[code](details)
        if code == grpc.StatusCode.UNAUTHENTICATED and not self.metadata:
            return AccessError(f"{self.address} needs a token; pass token or token_file to connect(), or set NEUROSTREAM_TOKEN.")
        if code == grpc.StatusCode.UNAUTHENTICATED:
            return AccessError(f"{self.address} refused the token; use the service's read token or control token.")
        if code == grpc.StatusCode.PERMISSION_DENIED:
            return AccessError(details)
        if code == grpc.StatusCode.DEADLINE_EXCEEDED:
            return UnavailableError(f"{self.address} did not answer within {self.timeout_s:g} s; the request may still take effect.")
        if code == grpc.StatusCode.UNAVAILABLE:
            return UnavailableError(f"The connection to {self.address} was lost ({details}).")
        if code == grpc.StatusCode.UNIMPLEMENTED:
            return NeuroStreamError(f"{self.address} does not have this method; it is an older NeuroStream, or another program ({details}).")
        return NeuroStreamError(f"{self.address} failed with {code.name}: {details}")

    def why_unreachable(self) -> UnavailableError:
        """gRPC says little more than "failed to connect", so this tries the same address again, a step at a time."""
        endpoint = (self.address.host, self.address.port)
        try:
            with socket.create_connection(endpoint, _PROBE_S) as plain:
                cause = self._why_no_answer(plain)
        except socket.gaierror:
            cause = f"no machine is called {self.address.host!r}; check the name"
        except ConnectionRefusedError:
            cause = "nothing listens there; start `neurostream serve`, and use the gRPC address that it prints"
        except OSError as error:
            cause = f"{error}; check the address, the service's --listen and any firewall"
        return UnavailableError(f"Cannot connect to {self.address}: {cause}.")

    def _why_no_answer(self, plain: socket.socket) -> str:
        no_grpc = "it does not answer as a NeuroStream service; use the gRPC address that `serve` prints, not the monitor's"
        try:
            ssl.create_default_context(cadata=self._trusted_pem).wrap_socket(plain, server_hostname=self.address.host).close()
        except ssl.SSLCertVerificationError as error:
            if self.address.tls:
                return (f"its certificate is not trusted ({error.verify_message.rstrip('.')}); "
                        "pass the service's certificate as ca_cert, and use a name that it was made for")
        except OSError:
            return "it does not speak TLS; use http:// and no ca_cert, or start the service with --tls-cert" if self.address.tls else no_grpc
        if not self.address.tls:
            return "it uses TLS; begin the address with https://, and pass its certificate as ca_cert"
        return no_grpc if self._trusted_pem else f"gRPC does not trust its certificate, so pass that as ca_cert; or else {no_grpc}"


def _read_certificates(path: Path) -> str:
    pem = path.read_bytes().decode("ascii", "ignore")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=pem)
    except (ssl.SSLError, ValueError):
        raise RequestError(f"{path} holds no PEM certificate; give the service's certificate, or that of the authority that signed it.") from None
    return pem
