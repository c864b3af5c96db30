"""A throwaway certificate authority, and the loopback certificate that it signs."""

import subprocess
from pathlib import Path

from tests.services.server import HOST, find_program

# Spelled out because Python 3.13 verifies strictly, and openssl's defaults differ between systems.
CONFIG = f"""
[req]
distinguished_name = name
[name]
[ca]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign
subjectKeyIdentifier = hash
[server]
basicConstraints = CA:FALSE
extendedKeyUsage = serverAuth, clientAuth
subjectAltName = IP:{HOST}, DNS:localhost
authorityKeyIdentifier = keyid
"""


def write_certificates(folder: Path) -> None:
    """Write ca.pem, server.pem and their keys, ca.key and server.key."""
    program = find_program("openssl", package="openssl")

    def openssl(arguments: str) -> None:
        subprocess.run([program, *arguments.split()], cwd=folder, check=True, capture_output=True)

    (folder / "openssl.cnf").write_text(CONFIG)
    request = "req -config openssl.cnf -newkey rsa:2048 -nodes"
    openssl(f"{request} -x509 -days 2 -extensions ca -subj /CN=test-ca -keyout ca.key -out ca.pem")
    openssl(f"{request} -subj /CN=localhost -keyout server.key -out server.csr")
    openssl(
        "x509 -req -in server.csr -days 2 -CA ca.pem -CAkey ca.key -set_serial 1"
        " -extfile openssl.cnf -extensions server -out server.pem"
    )
