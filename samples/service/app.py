"""A web service that leaves its discounts to rules: flask --app samples/service/app.py run"""

import importlib

from flask import Flask, request
from flask.typing import ResponseReturnValue

import clipsc

clipsc.install_import_hook()
shop = importlib.import_module("shop")  # shop.clp, compiled once and cached

app = Flask(__name__)
app.config["MAX_CONTENT_LENGTH"] = 1_000_000
INPUTS = {"customer", "order"}  # A client must not grant itself a `discount`.
NESTED = {"order.customer": "customer", "order.lines": "line"}


@app.post("/discounts")
def discounts() -> ResponseReturnValue:
    records = request.get_json(silent=True)
    if not isinstance(records, dict) or not records.keys() <= INPUTS:
        return {"error": "send a JSON object with the lists `customer` and `order`"}, 400
    explain = "explain" in request.args  # This shows the rules' names and file to the client.
    try:
        decision = shop.decide(records, nested=NESTED, timeout=5, explain=explain)
    except clipsc.CLIPSError as error:
        if not str(error.code).startswith("RECORDS"):
            raise  # a fault of the rules, and not of the request
        return {"error": str(error)}, 422
    found = decision.records["discount"]
    answer = {"discounts": found, "rules": decision.firings}
    if explain:
        answer["why"] = [decision.why("discount", row).as_dict() for row in range(len(found))]
    return answer
