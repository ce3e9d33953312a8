/* counters.pas, with one transition for each of its steps, and the value read cleared once it is dead. */
byte x;

active [N] proctype Adder() {
    byte k, seen;
end:
    do
    :: d_step { k < ROUNDS -> seen = x };
       d_step { x = seen + 1; seen = 0; k++ }
    od
}
