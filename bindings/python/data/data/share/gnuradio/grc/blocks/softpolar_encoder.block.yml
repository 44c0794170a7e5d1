id: softpolar_encoder
label: Polar Encoder (softpolar)
category: '[softpolar]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: softpolar.Code(1024, 512, crc="crc11")

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

templates:
    imports: import softpolar.gnuradio
    make: softpolar.gnuradio.Encoder(${code})

documentation: |-
    Encodes unpacked bits. The code is a softpolar.Code, a softpolar.nr.Transmission, or
    softpolar.gnuradio.fec_code(...) with the arguments of gr-fec's polar encoder.

file_format: 1
