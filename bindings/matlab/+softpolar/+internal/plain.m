function value = plain(value)
% A value as the MEX file takes it: numbers as doubles, and a string as characters.
    if isstring(value)
        value = char(value);
    elseif isnumeric(value) || islogical(value)
        value = full(double(value));
    end
end
