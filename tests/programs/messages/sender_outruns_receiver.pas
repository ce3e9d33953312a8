// Too heavy to compare the engines on.
// $ cobegin run sender_outruns_receiver.pas    # exit 1
//     Fast is held back ... at most 100000 messages
// $ cobegin verify sender_outruns_receiver.pas --max-states 1000    # exit 3
//     keeps growing: the queue of messages from Fast to Deaf
process Fast; begin while true do send(1, Deaf) end
process Deaf; begin end
