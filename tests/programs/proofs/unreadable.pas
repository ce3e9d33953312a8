// $ cobegin prove unreadable.pas    # exit 2
//     this formula cannot be read
{ x > 0 } y := x { y > + }
