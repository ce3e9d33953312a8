#include <pthread.h>
#include <stdio.h>

static void *add(void *counter) {
    ++*(long *)counter;
    return NULL;
}

int main(void) {
    long counters[2] = {0, 0};
    for (int round = 0; round < 20000; round++) {
        pthread_t threads[2];
        for (int k = 0; k < 2; k++) pthread_create(&threads[k], NULL, add, &counters[k]);
        for (int k = 0; k < 2; k++) pthread_join(threads[k], NULL);
    }
    printf("%ld\n", counters[0] + counters[1]);
}
