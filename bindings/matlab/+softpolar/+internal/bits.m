function values = bits(values, what)
% Checks that every value is 0 or 1, and makes them logical.
    if ~(islogical(values) || isnumeric(values) && isreal(values))
        error('softpolar:argument', '%s must be logical or real, not %s', what, class(values));
    end
    if ~islogical(values)
        [row, column] = find(values ~= 0 & values ~= 1, 1);
        if ~isempty(row)
            error('softpolar:input', '%s must be 0 or 1, but (%d, %d) is %g', ...
                  what, row, column, full(values(row, column)));
        end
    end
    values = full(logical(values));
end
