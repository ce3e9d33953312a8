// $ cobegin graph text_stays_text.pas --format svg
//     &lt;b&gt;&amp;
//     ! <b>
// $ cobegin graph text_stays_text.pas --format dot
//     [label="print(\"<b>&amp;\\\\\")"]
begin print("<b>&\\") end.
