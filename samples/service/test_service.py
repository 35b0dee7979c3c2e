"""Calls the service over HTTP, on a free port of this machine: pytest samples/service"""

import json
import runpy
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import pytest
from werkzeug.serving import make_server

FOLDER = Path(__file__).parent


@pytest.fixture(scope="module")
def post():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(FOLDER)
        patch.setattr(sys, "meta_path", sys.meta_path[:])  # the app installs the import hook
        app = runpy.run_path(str(FOLDER / "app.py"))["app"]
        del sys.modules["shop"]
    server = make_server("127.0.0.1", 0, app, threaded=True)
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()

    def send(body, query=""):
        with closing(HTTPConnection("127.0.0.1", server.server_port, timeout=60)) as connection:
            headers = {"Content-Type": "application/json"}
            connection.request("POST", "/discounts" + query, json.dumps(body), headers)
            response = connection.getresponse()
            return response.status, json.load(response)

    yield send
    server.shutdown()
    thread.join()


def test_a_gold_customer_gets_ten_percent(post):
    body = {"customer": [{"name": "Ann", "tier": "gold"}], "order": [{"id": 1, "customer": "Ann"}]}
    discount = {"order": 1, "percent": 10, "vip": True}
    assert post(body) == (200, {"discounts": [discount], "rules": ["gold-customer"]})


def test_an_order_may_hold_its_customer_and_its_lines(post):
    ann = {"id": 1, "customer": {"name": "Ann", "tier": "gold"}, "lines": [{"sku": "a", "qty": 2}]}
    ben = {"id": 2, "customer": {"name": "Ben"}, "lines": [{"sku": "a", "qty": 12}]}
    status, answer = post({"order": [ann, ben]})
    assert status == 200
    assert {one["order"]: one["percent"] for one in answer["discounts"]} == {1: 10, 2: 3}


def test_a_discount_can_be_explained(post):
    order = {"id": 2, "customer": {"name": "Ben"}, "lines": [{"sku": "a", "qty": 12}]}
    (why,) = post({"order": [order]}, "?explain")[1]["why"]
    assert (why["rule"], why["record"]["percent"]) == ("bulk-order", 3)
    assert why["because"][-1]["where"] == "order[0].lines[0]"
    assert "(not (customer (name ?name) (tier gold)))" in why["held"]


def test_a_nested_value_is_named_by_its_path(post):
    status, answer = post({"order": [{"id": 1, "lines": [{"sku": "a", "qty": 0}]}]})
    assert status == 422
    assert "order[0].lines[0].qty: slot `qty`" in answer["error"]


def test_an_order_cannot_bring_its_own_discount(post):
    assert post({"order": [{"id": 1, "discount": [{"percent": 100}]}]})[0] == 422


def test_a_wrong_value_is_named(post):
    status, answer = post({"customer": [{"name": "Ann", "tier": "glod"}]})
    assert status == 422
    assert "row 1 of `customer`: slot `tier`" in answer["error"]
    assert "did you mean `gold`?" in answer["error"]


@pytest.mark.parametrize("body", [[], {"discount": [{"order": 1, "percent": 100}]}])
def test_only_customers_and_orders_are_taken(post, body):
    assert post(body)[0] == 400


def test_requests_at_the_same_time_do_not_mix(post):
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(post, [{"order": [{"id": n, "total": 900}]} for n in range(24)])
    expected = [[{"order": n, "percent": 5, "vip": False}] for n in range(24)]
    assert [answer["discounts"] for _, answer in answers] == expected
