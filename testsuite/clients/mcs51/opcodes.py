"""The opcode map. An operand in lower case takes bytes after the opcode."""

# A row for each high digit. Columns 0 to 5 are spelt out, and the last entry stands for @R0, @R1 and R0 to R7.
ROWS = """
NOP          | AJMP page  | LJMP long    | RR A           | INC A           | INC dir        | INC _
JBC bit,rel  | ACALL page | LCALL long   | RRC A          | DEC A           | DEC dir        | DEC _
JB bit,rel   | AJMP page  | RET          | RL A           | ADD A,#n        | ADD A,dir      | ADD A,_
JNB bit,rel  | ACALL page | RETI         | RLC A          | ADDC A,#n       | ADDC A,dir     | ADDC A,_
JC rel       | AJMP page  | ORL dir,A    | ORL dir,#n     | ORL A,#n        | ORL A,dir      | ORL A,_
JNC rel      | ACALL page | ANL dir,A    | ANL dir,#n     | ANL A,#n        | ANL A,dir      | ANL A,_
JZ rel       | AJMP page  | XRL dir,A    | XRL dir,#n     | XRL A,#n        | XRL A,dir      | XRL A,_
JNZ rel      | ACALL page | ORL C,bit    | JMP @A+DPTR    | MOV A,#n        | MOV dir,#n     | MOV _,#n
SJMP rel     | AJMP page  | ANL C,bit    | MOVC A,@A+PC   | DIV AB          | MOV dir,dir    | MOV dir,_
MOV DPTR,#nn | ACALL page | MOV bit,C    | MOVC A,@A+DPTR | SUBB A,#n       | SUBB A,dir     | SUBB A,_
ORL C,/bit   | AJMP page  | MOV C,bit    | INC DPTR       | MUL AB          | reserved       | MOV _,dir
ANL C,/bit   | ACALL page | CPL bit      | CPL C          | CJNE A,#n,rel   | CJNE A,dir,rel | CJNE _,#n,rel
PUSH dir     | AJMP page  | CLR bit      | CLR C          | SWAP A          | XCH A,dir      | XCH A,_
POP dir      | ACALL page | SETB bit     | SETB C         | DA A            | DJNZ dir,rel   | DJNZ _,rel
MOVX A,@DPTR | AJMP page  | MOVX A,@R0   | MOVX A,@R1     | CLR A           | MOV A,dir      | MOV A,_
MOVX @DPTR,A | ACALL page | MOVX @R0,A   | MOVX @R1,A     | CPL A           | MOV dir,A      | MOV _,A
"""


def forms() -> dict[int, str]:
    registers = ["@R0", "@R1", *(f"R{n}" for n in range(8))]
    names: list[str] = []
    for row in ROWS.strip().splitlines():
        *columns, rest = (cell.strip() for cell in row.split("|"))
        names += columns + [rest.replace("_", register) for register in registers]
    names[0xD6:0xD8] = ["XCHD A,@R0", "XCHD A,@R1"]
    return {opcode: name for opcode, name in enumerate(names) if name != "reserved"}


FORMS = forms()
