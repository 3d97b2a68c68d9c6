/* libmodbus as a peer. `src/programs.rs` describes the arguments. */

#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { START = 0x0980, COUNT = 30, UNITS = 31 };

static void require(int ok) {
    if (!ok) {
        fprintf(stderr, "libmodbus: %s\n", modbus_strerror(errno));
        exit(1);
    }
}

static modbus_t *connected(modbus_t *link) {
    require(link && modbus_set_response_timeout(link, 1, 0) == 0 && modbus_connect(link) == 0);
    return link;
}

static void read_block(modbus_t *link, int unit) {
    uint16_t words[COUNT];
    modbus_set_slave(link, unit);
    require(modbus_read_input_registers(link, START, COUNT, words) == COUNT);
}

int main(int argc, char **argv) {
    if (argc == 3 && strcmp(argv[1], "tcp") == 0) {
        modbus_t *link = connected(modbus_new_tcp("127.0.0.1", atoi(argv[2])));
        for (int reads; scanf("%d", &reads) == 1;) {
            while (reads--) read_block(link, 1);
            puts("done");
            fflush(stdout);
        }
    } else if (argc == 4 && strcmp(argv[1], "rtu") == 0) {
        modbus_t *link = connected(modbus_new_rtu(argv[2], 19200, 'N', 8, 1));
        for (int rounds = atoi(argv[3]); rounds--;)
            for (int unit = 1; unit <= UNITS; unit++) read_block(link, unit);
    } else {
        return 2;
    }
}
