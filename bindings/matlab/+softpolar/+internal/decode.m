function result = decode(decoder, scheme, llrs, outputs, usual)
% Decodes the frames of a code or a transmission. Without `outputs`, it gives those of the `usual`
% ones that the algorithm has.
    if isempty(outputs)
        names = [{'messages', 'crc_ok', 'app', 'extrinsic', 'p_error'}, usual];
    else
        names = cellfun(@softpolar.internal.plain, outputs, 'UniformOutput', false);
    end
    result = softpolar_mex('decode', decoder.Id, scheme.Id, llrs, names, isempty(outputs));
end
