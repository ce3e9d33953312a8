#include <pthread.h>
#include <sched.h>
#include <stdio.h>

enum { ROUNDS = 20000, EAGER_TURNS = 1000 };
static _Atomic long turn, hits;

static void *play(void *who) {
    long me = (long)who;
    for (long k = 0; k < ROUNDS; k++) {
        for (long turns = 0; turn != me; turns++) {
            if (turns > EAGER_TURNS) sched_yield();
        }
        hits = hits + 1;
        turn = 1 - me;
    }
    return who;
}

int main(void) {
    pthread_t other;
    pthread_create(&other, NULL, play, (void *)1);
    play((void *)0);
    pthread_join(other, NULL);
    printf("%ld\n", hits);
}
