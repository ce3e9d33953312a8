/* examples/exclusion/filter.pas, with the same shared reads and writes. With N = 2 it is Peterson's lock. */
byte level[N], last[N], inside;

active [N] proctype P() {
    byte l = 1, other;
    do
    :: l < N ->
        level[_pid] = l;
        last[l] = _pid + 1;
        do
        :: atomic { other == _pid -> other++ }
        :: atomic { other == N -> other = 0; l++; break }
        :: atomic { other < N && other != _pid && level[other] < l -> other++ }
        :: other < N && other != _pid && level[other] >= l ->
            if
            :: last[l] == _pid + 1
            :: atomic { else -> other++ }
            fi
        od
    :: atomic { l == N -> inside++; assert(inside == 1) };
        inside--;
        level[_pid] = 0;
        l = 1
    od
}
