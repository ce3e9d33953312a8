// $ cobegin prove false_triples.pas    # exit 1
//     line 3 is false ... line 5 is false ... line 7 is false ... line 9 is false
{ V } a[i] := 1; a[j] := 2 { a[i] = 1 }

{ x = 0 } cobegin x := x + 1 || x := x + 1 coend { x = 2 }

{ V } half := n div 2 { 2 * half ≤ n }

{ V } q := n div d { q = q }
