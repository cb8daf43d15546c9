"""A stockroom as an MCP server over stdio: one JSON-RPC message a line. It needs only Python 3."""

import json
import sys

STOCK = {"lamp": 4, "desk": 1, "chair": 0}
RESERVATIONS = {}


class Refusal(Exception):
    """The call cannot be made, and has changed nothing."""


def count_stock(item):
    if item not in STOCK:
        raise Refusal(f"There is no item named {item}.")
    return {"item": item, "available": STOCK[item]}


def reserve(item, quantity):
    available = count_stock(item)["available"]
    if quantity > available:
        raise Refusal(f"Only {available} of {item} can be had.")
    STOCK[item] -= quantity
    reservation = f"R{len(RESERVATIONS) + 1}"
    RESERVATIONS[reservation] = (item, quantity)
    return {"reservation": reservation, "item": item, "quantity": quantity}


def release(reservation):
    if reservation not in RESERVATIONS:
        raise Refusal(f"There is no reservation {reservation}.")
    item, quantity = RESERVATIONS[reservation]
    STOCK[item] += quantity
    RESERVATIONS[reservation] = (item, 0)
    return {"released": reservation}


TEXT = {"type": "string"}
TOOLS = {
    "count_stock": (count_stock, "Tell how many of an item are available", {"item": TEXT}),
    "reserve": (reserve, "Set stock aside", {"item": TEXT, "quantity": {"type": "integer", "minimum": 1}}),
    "release": (release, "Put a reservation back into stock", {"reservation": TEXT}),
}


def initialize(_params):
    return {
        "protocolVersion": "2025-06-18",
        "capabilities": {"tools": {}},
        "serverInfo": {"name": "stockroom", "version": "1.0.0"},
    }


def list_tools(_params):
    def schema(fields):
        return {"type": "object", "properties": fields, "required": list(fields), "additionalProperties": False}

    return {
        "tools": [
            {"name": name, "description": description, "inputSchema": schema(fields)}
            for name, (_, description, fields) in TOOLS.items()
        ]
    }


def call_tool(params):
    try:
        if params["name"] not in TOOLS:
            raise Refusal(f"There is no tool named {params['name']}.")
        output = TOOLS[params["name"]][0](**params.get("arguments", {}))
    except (Refusal, TypeError) as refusal:
        return {"content": [{"type": "text", "text": str(refusal)}], "isError": True}
    return {"content": [{"type": "text", "text": json.dumps(output)}], "structuredContent": output}


METHODS = {"initialize": initialize, "ping": lambda _: {}, "tools/list": list_tools, "tools/call": call_tool}


def main():
    # The loop ends when the client closes stdin, so the server never outlives it.
    for line in sys.stdin.buffer:
        message = json.loads(line)
        if "id" not in message:
            continue  # A notification gets no reply.
        method = METHODS.get(message.get("method"))
        if method:
            reply = {"result": method(message.get("params", {}))}
        else:
            reply = {"error": {"code": -32601, "message": "Method not found"}}
        print(json.dumps({"jsonrpc": "2.0", "id": message["id"], **reply}), flush=True)


if __name__ == "__main__":
    main()
