"""pymodbus as a peer. `src/programs.rs` describes the arguments."""

import sys

from pymodbus.client import ModbusSerialClient, ModbusTcpClient

START, COUNT, UNITS = 0x0980, 30, range(1, 32)


def read(client, unit):
    reply = client.read_input_registers(START, count=COUNT, device_id=unit)
    if reply.isError() or len(reply.registers) != COUNT:
        sys.exit(f"unit {unit} answered {reply}")


def tcp(port):
    with ModbusTcpClient("127.0.0.1", port=int(port), timeout=1) as client:
        for line in sys.stdin:
            for _ in range(int(line)):
                read(client, 1)
            print("done", flush=True)


def rtu(path, rounds):
    with ModbusSerialClient(path, baudrate=19200, timeout=1) as client:
        for _ in range(int(rounds)):
            for unit in UNITS:
                read(client, unit)


{"tcp": tcp, "rtu": rtu}[sys.argv[1]](*sys.argv[2:])
