"""The README's example and the Compose entry, as they are written there."""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from uuid import uuid4

import pytest
import requests
import yaml

from tests.service.gateway.rig import NAME, create, following
from tests.services.certificates import write_certificates
from tests.services.gateway import GatewayProcess
from tests.services.server import HOST

ROOT = Path(__file__).parents[3]
README = (ROOT / "README.md").read_text(encoding="utf-8")
SECTION = README.partition("## On an index that you already have")[2].partition("\n## ")[0]
COMMANDS, PROGRAM = re.findall(r"```\w+\n(.*?)```", SECTION, re.DOTALL)


@pytest.mark.parametrize("engine", ["opensearch2", "elasticsearch8", "elasticsearch9"])
def test_two_commands_and_a_query_count_a_misheard_name_by_week(
    engine, request, tmp_path, monkeypatch, capsys
):
    node, index = request.getfixturevalue(engine), f"turns-{uuid4().hex}"
    program, is_secured = PROGRAM.replace('"turns"', f'"{index}"'), engine == "elasticsearch8"
    create(f"{node.admin_url if is_secured else node.url}/{index}")
    if engine.startswith("elasticsearch"):
        program = program.replace("opensearchpy", "elasticsearch").replace("OpenSearch", "Elasticsearch")
    follow, serve = (shlex.split(line, comments=True)[1:] for line in COMMANDS.splitlines())
    follow = [word.replace("http://localhost:9200/turns", f"{node.url}/{index}") for word in follow]
    with monkeypatch.context() as patch:  # The gateway itself gets no key.
        if is_secured:
            key = node.api_key(reader={"indices": [{"names": [index], "privileges": ["read"]}]})["encoded"]
            patch.setenv("STDSEARCH_CLUSTER_API_KEY", key)
            program = program.replace(':9201"', f':9201", api_key="{key}"')
        subprocess.run([sys.executable, "-m", "stdsearch", *follow], cwd=tmp_path, check=True)
    with GatewayProcess(tmp_path, *serve) as gateway:
        exec(program.replace("http://localhost:9201", gateway.url), {})
    assert capsys.readouterr().out.splitlines() == ["2026-03-02 3", "2026-03-09 0", "2026-03-16 1"]
    assert "Traceback" not in gateway.log_file.read_text()


def test_compose_entry_runs_on_a_cluster_store_and_can_serve_https(opensearch2, tmp_path, monkeypatch):
    entry = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["gateway"]
    store = entry["environment"]["STDSEARCH_STORE"].replace("http://opensearch:9200", opensearch2.url)
    index = f"turns-{uuid4().hex}"
    create(f"{opensearch2.url}/{index}")
    following(f"{opensearch2.url}/{index}", f"{store}-{index}").close()
    monkeypatch.setenv("STDSEARCH_STORE", f"{store}-{index}")
    command = [word.replace("0.0.0.0", HOST) for word in entry["command"]]
    with GatewayProcess(tmp_path, *command) as gateway:
        _, _, *check = (
            it.replace("http://localhost:9201", gateway.url) for it in entry["healthcheck"]["test"]
        )
        assert gateway.url in check[-1]
        subprocess.run([sys.executable, *check], check=True, timeout=60)
    write_certificates(tmp_path)
    with GatewayProcess(tmp_path, *command, "--tls-cert", "server.pem", "--tls-key", "server.key") as gateway:
        url = f"https://{HOST}:{gateway.port}/{index}/_count"
        assert requests.post(url, json={"query": NAME}, verify=str(tmp_path / "ca.pem")).json()["count"] == 4
