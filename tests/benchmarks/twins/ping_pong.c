#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>

enum { ROUNDS = 100000 };
static sem_t ping, pong;
static long hits;

static void *answer(void *unused) {
    for (long k = 0; k < ROUNDS; k++) {
        sem_wait(&ping);
        hits++;
        sem_post(&pong);
    }
    return unused;
}

int main(void) {
    pthread_t other;
    sem_init(&ping, 0, 0);
    sem_init(&pong, 0, 0);
    pthread_create(&other, NULL, answer, NULL);
    for (long k = 0; k < ROUNDS; k++) {
        sem_post(&ping);
        sem_wait(&pong);
    }
    pthread_join(other, NULL);
    printf("%ld\n", hits);
}
