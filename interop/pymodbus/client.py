"""Makes calls with pymodbus: client.py tcp|rtu-over-tcp|serial PLACE UNIT CALL...

A call is a method of its client, `name=value` arguments and, after `->`, the reply's field or the
data type to print: "read_input_registers address=0x186 count=2 -> UINT32". Each prints one line.
"""

import ast
import sys

from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

PATIENT = {"timeout": 20, "retries": 0}


def connect(link, place):
    if link == "serial":
        return ModbusSerialClient(place, baudrate=19_200, parity="N", **PATIENT)
    host, port = place.rsplit(":", 1)
    framer = {"tcp": FramerType.SOCKET, "rtu-over-tcp": FramerType.RTU}[link]
    return ModbusTcpClient(host, port=int(port), framer=framer, **PATIENT)


def make(client, unit, call):
    request, wanted = call.split(" -> ")
    method, *pairs = request.split()
    arguments = {name: ast.literal_eval(text) for name, text in (p.split("=") for p in pairs)}
    reply = getattr(client, method)(device_id=unit, **arguments)
    if reply.isError():
        return f"exception {reply.exception_code}"
    if wanted.isupper():
        return client.convert_from_registers(reply.registers, client.DATATYPE[wanted])
    return getattr(reply, wanted)


def main(link, place, unit, *calls):
    with connect(link, place) as client:
        for call in calls:
            print(make(client, int(unit), call))


main(*sys.argv[1:])
