function options = named(pairs)
% Turns pairs of a name and a value into a struct. Numbers become doubles, and strings characters.
    options = struct();
    if mod(numel(pairs), 2) ~= 0
        error('softpolar:argument', 'options come in pairs of a name and a value');
    end
    for at = 1:2:numel(pairs)
        name = softpolar.internal.plain(pairs{at});
        if ~ischar(name) || ~isvarname(name)
            error('softpolar:argument', 'the name of an option must be a text such as ''list_size''');
        end
        options.(name) = softpolar.internal.plain(pairs{at + 1});
    end
end
