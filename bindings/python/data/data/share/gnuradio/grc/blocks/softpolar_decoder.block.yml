id: softpolar_decoder
label: Polar Decoder (softpolar)
category: '[softpolar]'

parameters:
-   id: code
    label: Code
    dtype: raw
    default: softpolar.Code(1024, 512, crc="crc11")
-   id: soft_output
    label: Soft Output
    dtype: enum
    default: None
    options: [None, '"app"', '"extrinsic"', '"message_llrs"']
    option_labels: [None, APP, Extrinsic, Message LLRs]
-   id: tags
    label: Tags
    dtype: raw
    default: None
    hide: part
-   id: settings
    label: Options
    dtype: raw
    default: dict(list_size=8)

inputs:
-   domain: stream
    dtype: float

outputs:
-   label: bits
    domain: stream
    dtype: byte
-   label: soft
    domain: stream
    dtype: float
    hide: ${ str(soft_output) == 'None' }

templates:
    imports: import softpolar.gnuradio
    make: softpolar.gnuradio.Decoder(${code}, soft_output=${soft_output}, tags=${tags}, **${settings})

documentation: |-
    Decodes LLRs, which are positive for bit 1, into unpacked bits. The code is as for the encoder.

    Tags: None puts crc_ok and p_error_bound on the first bit of each message. A list names others.

    Options: any of softpolar.Decoder, such as dict(list_size=8, precision="i8", arithmetic="log-map").
    Add unknown_scale=True if the input is soft symbols and not true LLRs.

file_format: 1
