"""Serves three units with pymodbus: server.py tcp|rtu-over-tcp|serial

It prints its address or terminal, and ends when its standard input closes.
"""

import asyncio
import os
import sys
import tty

from pymodbus import FramerType, ModbusDeviceIdentification
from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


def bits(address, values):
    return SimData(address, values=[bit == "1" for bit in values], datatype=DataType.BITS)


def words(address, values):
    return SimData(address, values=values, datatype=DataType.REGISTERS)


async def fail(*_request):
    return ExcCodes.DEVICE_FAILURE


def units():
    plain = (
        [bits(0, "1011000011" + "0" * 1990)],
        [bits(16, "0110100001")],
        [words(100, [0x1234, 0xABCD, 0xFFFF] + [0] * 122)],
        [words(0xFF83, list(range(1000, 1125)))],
    )
    # A WMS-PE1N, at the addresses of manual SI-0611-05. pymodbus lays the numbers out in registers.
    meter = (
        [bits(0, "0")],
        [bits(0, "0")],
        [words(0x1020, 0), SimData(0x1080, values=0, datatype=DataType.UINT64)],
        [
            SimData(0x0186, values=660_012, datatype=DataType.UINT32),
            SimData(0x0380, values=-123_456_789_012, datatype=DataType.INT64),
            SimData(0x0388, values=-875, datatype=DataType.INT16),
            SimData(0x0500, values=987_654_321_098, datatype=DataType.UINT64),
            SimData(0x07D0, values="WMS-PE1N-00A000".ljust(20, "\0"), datatype=DataType.STRING),
        ],
    )
    return [SimDevice(1, plain), SimDevice(2, meter), SimDevice(3, words(0, 0), action=fail)]


def null_modem():
    """Joins two new pseudo-terminals, since each program wants a path to open."""
    (near, near_end), (far, far_end) = os.openpty(), os.openpty()
    loop = asyncio.get_running_loop()
    for source, sink, end in (near, far, near_end), (far, near, far_end):
        tty.setraw(end)
        loop.add_reader(source, lambda a=source, b=sink: os.write(b, os.read(a, 512)))
    return os.ttyname(near_end), os.ttyname(far_end)


async def serve(link):
    identity = ModbusDeviceIdentification(info_name={"VendorName": "pymodbus"})
    if link == "serial":
        port, place = null_modem()
        server = ModbusSerialServer(units(), identity=identity, port=port, broadcast_enable=True)
        await server.serve_forever(background=True)
    else:
        framer = {"tcp": FramerType.SOCKET, "rtu-over-tcp": FramerType.RTU}[link]
        server = ModbusTcpServer(units(), identity=identity, framer=framer, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        place = "%s:%d" % server.transport.sockets[0].getsockname()
    print(place, flush=True)
    await asyncio.to_thread(sys.stdin.read)
    await server.shutdown()


asyncio.run(serve(sys.argv[1]))
