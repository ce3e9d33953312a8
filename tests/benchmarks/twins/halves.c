/* The same reads and writes as halves.pas, each sequentially consistent. */
#include <pthread.h>
#include <stdio.h>

enum { N = 12000 };
static _Atomic long a[2 * N];

static void *sort(void *start) {
    long low = (long)start, high = low + N;
    for (long i = low; i < high; i++)
        for (long j = i + 1; j < high; j++)
            if (a[j] < a[i]) {
                long first = a[i], second = a[j];
                a[i] = second;
                a[j] = first;
            }
    return NULL;
}

int main(void) {
    pthread_t threads[2];
    for (long i = 0; i < 2 * N; i++) a[i] = (i * 7919 + 13) * (i + 101) % 100003;
    for (long k = 0; k < 2; k++) pthread_create(&threads[k], NULL, sort, (void *)(k * N));
    for (int k = 0; k < 2; k++) pthread_join(threads[k], NULL);
    printf("%ld\n", a[N / 2] + a[N + N / 2]);
}
