"""The page behind a real nginx."""

import shutil
import socket
from urllib.parse import urlsplit

import pytest
from browsing import chromium
from planted import GROUND
from rig import address

CONFIG = """daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{ access_log off; {temporary} server {{ listen 127.0.0.1:{port}; location /tracker/ {{
    proxy_pass http://127.0.0.1:{upstream}{path};
    proxy_http_version 1.1;
    proxy_set_header Upgrade $http_upgrade;
    proxy_set_header Connection upgrade;
    {host}
}} }} }}"""
PASS_HOST = "proxy_set_header Host $http_host;"


@pytest.mark.parametrize(
    ("path", "host", "listed"),
    [("/", PASS_HOST, False), ("", PASS_HOST, False), ("/", "", True), ("/", "", False)],
)
def test_under_a_sub_path_it_is_live_or_the_log_has_the_cure(ros, tracker, path, host, listed):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    origin = f"http://127.0.0.1:{port}"
    node = ros.launch("web_node", port=0, allowed_origins=origin * listed)
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    temporary = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
    printed = urlsplit(address(ros, node))
    upstream = printed.port
    config = CONFIG.format(port=port, upstream=upstream, path=path, host=host, temporary=temporary)
    (ros.folder / "nginx.conf").write_text(config)
    ros.run([shutil.which("nginx") or "/usr/sbin/nginx", "-p", ros.folder, "-c", "nginx.conf"])
    ros.until((ros.folder / "nginx.pid").exists)
    with chromium() as browser:
        page = browser.new_page()
        page.goto(f"{origin}/tracker/?{printed.query}")
        if host or listed:
            ros.until(lambda: page.inner_text("#link") == "Live", poke=lambda: tracker.send(GROUND))
        else:
            ros.until(lambda: "allowed_origins" in node.log and origin in node.log)
            assert page.inner_text("#link") != "Live"
