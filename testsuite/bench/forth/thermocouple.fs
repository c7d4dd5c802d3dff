: term ( F: x sum coefficient -- x sum ) fswap 2 fpick f* f+ ;
: degrees ( F: millivolts -- degrees )
  -1.052755e-8 1.057734e-6 term -4.41303e-5 term 9.804036e-4 term -1.228034e-2 term
  8.31527e-2 term -0.2503131e term 7.860106e-2 term 25.08355e term f* ;
: limited 20e fmax 450e fmin ;
: sweep ( F: offset -- mean ) 0e 2000 0 do fover i s>f 0.01e f* f+ degrees limited f+ loop fnip 2000e f/ ;
: main 0e 6000 0 do i s>f 0.0001e f* sweep f+ loop 6000e f/ f. cr ;
main bye
