; Lends a routine the whole of internal RAM, and gives BASIC its own cells and its stack back afterwards.
; The routine starts at `main`, appends its results with `emit`, and jumps to `finish`.

        .area   FRAME (ABS,CODE)
        .org    ENTER
        mov     dptr,#SAVED + 0x100
        mov     a,sp
        movx    @dptr,a
        mov     dptr,#SAVED
        mov     a,r0
        movx    @dptr,a
        mov     r0,#255
1$:     mov     dpl,r0
        mov     a,@r0
        movx    @dptr,a
        djnz    r0,1$
        mov     sp,#3           ; With R0 to R3 beneath it, `emit` needs no cell above 7.
        mov     r2,#>OUTPUT
        mov     r1,#<OUTPUT
        ljmp    main

; Appends A to the output, at R2:R1.
emit:   mov     p2,r2
        movx    @r1,a
        inc     r1
        cjne    r1,#0,1$
        inc     r2
1$:     ret

; Notes where the output ends, and leaves.
finish: mov     dptr,#END
        mov     a,r2
        movx    @dptr,a
        inc     dptr
        mov     a,r1
        movx    @dptr,a
        ljmp    leave

        .org    LEAVE
leave:  mov     psw,#0
        mov     dptr,#SAVED + 0x100
        movx    a,@dptr
        mov     sp,a
        mov     dptr,#SAVED
        mov     r0,#255
1$:     mov     dpl,r0
        movx    a,@dptr
        mov     @r0,a
        djnz    r0,1$
        ret

; The simulator has no BASIC to make the call.
        .org    RESET
        mov     sp,#0x4F
        lcall   ENTER
        ljmp    HALT
        .org    HALT
        sjmp    .

        .org    BODY
