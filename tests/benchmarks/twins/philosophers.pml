/* examples/semaphores/philosophers.pas with careful=true. A fork has two users, so its queue holds at most one, and
   a signal hands the fork straight to that one. Thinking and eating are left out, which is to SPIN's advantage. */
bool taken[N];
byte queued[N];

inline wait(f) {
    atomic { if :: !taken[f] -> taken[f] = true :: else -> queued[f] = _pid + 1; queued[f] != _pid + 1 fi }
}

inline signal(f) {
    d_step { if :: queued[f] -> queued[f] = 0 :: else -> taken[f] = false fi }
}

active [N] proctype Philosopher() {
    byte first = (_pid == N - 1 -> 0 : _pid), second = (_pid == N - 1 -> N - 1 : _pid + 1);
    do
    :: wait(first); wait(second); signal(second); signal(first)
    od
}
