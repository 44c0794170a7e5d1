function values = indices(values, what, n)
% Turns indices that count from 1, or a logical mask, into the library's, which count from 0.
    most = 2 ^ nextpow2(n);
    if islogical(values)
        if numel(values) ~= most
            error('softpolar:argument', 'as a mask, %s must have %d values, not %d', what, most, numel(values));
        end
        values = find(values);
    end
    if ~isnumeric(values) || any(values(:) < 1)
        error('softpolar:argument', '%s takes indices that count from 1, or a logical mask', what);
    end
    values = full(double(values(:))) - 1;
end
