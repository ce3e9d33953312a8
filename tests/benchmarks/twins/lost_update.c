/* 10,000 runs of the lost update, each on two new threads that yield before half of their reads and writes. */
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

static _Atomic long x;

static void *add_twice(void *start) {
    unsigned seed = (unsigned)(long)start;
    for (int k = 0; k < 2; k++) {
        if (rand_r(&seed) & 256) sched_yield();
        long seen = x;
        if (rand_r(&seed) & 256) sched_yield();
        x = seen + 1;
    }
    return NULL;
}

int main(void) {
    long ends[5] = {0};
    for (long run = 0; run < 10000; run++) {
        pthread_t threads[2];
        x = 0;
        for (long k = 0; k < 2; k++) pthread_create(&threads[k], NULL, add_twice, (void *)(2 * run + k));
        for (int k = 0; k < 2; k++) pthread_join(threads[k], NULL);
        ends[x]++;
    }
    printf("%ld %ld %ld\n", ends[2], ends[3], ends[4]);
}
