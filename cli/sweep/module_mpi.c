/* Only the thread that joins ever calls MPI. An error there ends the whole job, as is its default.
 */
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#include "cli/sweep/modules.h"

/* A blocking send spins until the receiver next looks, and so takes the core from the work. */
struct parcel {
    struct parcel *next;
    MPI_Request request;
    char bytes[];
};

static struct parcel *oldest, **newest = &oldest;

static void release_delivered(void) {
    for (int delivered = 1; oldest && delivered;) {
        struct parcel *parcel = oldest;
        MPI_Test(&parcel->request, &delivered, MPI_STATUS_IGNORE);
        if (delivered) {
            oldest = parcel->next;
            newest = oldest ? newest : &oldest;
            free(parcel);
        }
    }
}

static void send_bytes(int to, int tag, const void *bytes, size_t size) {
    struct parcel *parcel = malloc(sizeof *parcel + size);
    if (!parcel) {
        MPI_Send(bytes, (int)size, MPI_BYTE, to, tag, MPI_COMM_WORLD);
        return;
    }
    parcel->next = NULL;
    memcpy(parcel->bytes, bytes, size);
    *newest = parcel;
    newest = &parcel->next;
    MPI_Isend(parcel->bytes, (int)size, MPI_BYTE, to, tag, MPI_COMM_WORLD, &parcel->request);
}

static long share(long value) {
    MPI_Bcast(&value, 1, MPI_LONG, 0, MPI_COMM_WORLD);
    return value;
}

static bool receive_bytes(int *from, int *tag, void *bytes, size_t room) {
    MPI_Status status;
    int has_come = 0;
    release_delivered();
    /* A probe that fails also moves the transport on, so the next may succeed. */
    for (int probe = 0; probe < 2 && !has_come; probe++)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
    if (!has_come)
        return false;
    *from = status.MPI_SOURCE;
    *tag = status.MPI_TAG;
    MPI_Recv(bytes, (int)room, MPI_BYTE, *from, *tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return true;
}

static void leave(void) {
    while (oldest)
        release_delivered();
    MPI_Finalize();
}

const struct sweep_link *ddec_mpi_join(int *neighbours) {
    static struct sweep_link link = {
        .send = send_bytes, .share = share, .receive = receive_bytes, .leave = leave};
    int provided = 0;
    MPI_Comm machine;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &link.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &link.size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, neighbours);
    MPI_Comm_free(&machine);
    return &link;
}
