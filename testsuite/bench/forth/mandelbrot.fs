fvariable cx  fvariable cy  fvariable total
: step ( F: x y -- x y ) fover fdup f* fover fdup f* f- cx f@ f+ frot frot f* f2* cy f@ f+ ;
: escaped ( -- flag ) fover fdup f* fover fdup f* f+ 4e f> ;
: point 0e 0e 100 0 do step total f@ 1e f+ total f! escaped if leave then loop fdrop fdrop ;
: row 768 0 do i s>f 256e f/ 2e f- cx f! point loop ;
: main 0e total f! 640 0 do i s>f 256e f/ 1.25e f- cy f! row loop total f@ f. cr ;
main bye
