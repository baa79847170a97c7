using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>
/// Calls of the source's functions and record constructors. A call is an instance of the function, whose inputs the arguments modify.
/// A function of real scalars stays a method; any other is written out where it is called.
/// </summary>
internal sealed class FunctionCalls(Evaluator evaluator)
{
    private readonly Dictionary<ClassValue, Routine?> routines = [];
    private int depth;

    /// <summary>The values of all outputs.</summary>
    public Value[] Results(Call call, Scope scope)
    {
        var name = call.Function;
        if (name.Simple is { } simple && (simple is "Integer" or "String" || evaluator.Tree.TryFind(name, scope) is not ClassValue))
        {
            if (evaluator.Tree.TryFind(name, scope) is null or ClassValue || call.Arguments.Length != 1 || !IsOptimica)
                return [Builtin(simple, call, scope)];
        }

        var found = evaluator.Locate(name, scope);
        if (found is not ClassValue function)
            return [AtTime(found, call, scope)];
        if (Table.IsExternalObject(function.Definition))
            return [Construct(function, call, scope)];
        if (function.Definition.Kind is not ("function" or "record"))
            throw ImportException.Unsupported(call.At, $"A call of the {function.Definition.Kind} {name}");

        if (++depth > Limits.MaxNesting)
            throw new ImportException(
                call.At,
                $"Calls of {name} are nested more than {Limits.MaxNesting} deep. A variable cannot end a recursion."
            );
        try
        {
            return Invoke(function, Arguments(function, call, scope), call, scope);
        }
        finally
        {
            depth--;
        }
    }

    /// <summary>A call whose results nobody takes, which matters for its assertions.</summary>
    public void Check(Call call, Scope scope)
    {
        if (call.Function.Simple is not null && evaluator.Tree.TryFind(call.Function, scope) is null)
            throw ImportException.Unsupported(call.At, $"A call of {call.Function} in this place");
        Results(call, scope);
    }

    /// <summary>A variable may be called with a time.</summary>
    public bool IsOptimica { get; set; }

    private Value Builtin(string name, Call call, Scope scope) =>
        evaluator.Builtins.Apply(name, call, scope)
        ?? throw new ImportException(call.At, $"There is no function {name} with these {call.Arguments.Length} arguments.");

    private Table Construct(ClassValue type, Call call, Scope scope)
    {
        var constructor = type.Definition.Elements.OfType<ClassDefinition>().FirstOrDefault(inner => inner.Name == "constructor");
        if (constructor is null || !Table.IsTable(type.Definition))
            throw ImportException.Unsupported(call.At, $"The external object {call.Function}");
        var arguments = Arguments(new(constructor, type.Enclosing, Modifier.None), call, scope);
        return new(new RecordValue(arguments.Select(argument => (argument.Key.Declaration.Name, argument.Value))));
    }

    private Value AtTime(Value found, Call call, Scope scope)
    {
        if (!IsOptimica || call.Arguments is not [{ Name: null } time])
            throw found.Mismatch("a function");
        var at = evaluator.Evaluate(time.Value, scope).Number;
        return evaluator.Read(found).Map(value => value.Expr.IsConstantInTime() ? value : Expr.Marker(Op.At, value.Expr, at));
    }

    private static Member[] Inputs(Instance instance) =>
        [
            .. instance.Components.Where(member =>
                instance.Scopes.Exists(scope => scope.Definition.Kind == "record")
                    ? !member.Has(Prefix.Final) && !member.Has(Prefix.Constant)
                    : member.Has(Prefix.Input)
            ),
        ];

    private Instance Instantiate(ClassValue function, Modifier arguments) =>
        evaluator.Tree.Instantiate(function, arguments, "", null, Prefix.None, Home.Call);

    private OrderedDictionary<Member, Value> Arguments(ClassValue function, Call call, Scope scope)
    {
        var inputs = Inputs(Instantiate(function, Modifier.None));
        OrderedDictionary<Member, Value> arguments = [];
        foreach (var (position, argument) in call.Arguments.Index())
        {
            var input = argument.Name is null
                ? inputs.ElementAtOrDefault(position)
                : Array.Find(inputs, member => member.Declaration.Name == argument.Name);
            if (input is null || !arguments.TryAdd(input, evaluator.Evaluate(argument.Value, scope)))
                throw new ImportException(call.At, $"{call.Function} has no place for its argument {argument.Name ?? $"{position + 1}"}.");
        }
        if (
            function.Definition.Kind == "function"
            && Array.Find(inputs, input => !arguments.ContainsKey(input) && input.Modifier.Binding is null) is { } left
        )
            throw new ImportException(call.At, $"{call.Function} needs a value for {left.Declaration.Name}.");
        return arguments;
    }

    private Value[] Invoke(ClassValue function, OrderedDictionary<Member, Value> arguments, Call call, Scope scope)
    {
        // A function of scalars takes arrays element by element.
        bool IsSpread(Member input, Value value) =>
            value is ArrayValue
            && input.Declaration is Component { Dimensions: [] } component
            && evaluator.Tree.FindClass(component.Type, input.Scope).Definition.Dimensions is [];
        if (arguments.FirstOrDefault(argument => IsSpread(argument.Key, argument.Value)).Value is { Items.Length: var length })
        {
            Value Part(Member input, Value value, int i) =>
                !IsSpread(input, value) ? value
                : value.Items.Length == length ? value.Items[i]
                : throw value.Mismatch($"{length} elements");
            return
            [
                ArrayValue.Of(length, i =>
                    Invoke(function, new(arguments.Select(a => KeyValuePair.Create(a.Key, Part(a.Key, a.Value, i)))), call, scope)
                        is [var only, ..]
                        ? only
                        : throw new ImportException(call.At, $"{call.Function} has no output.")
                ),
            ];
        }

        bool areNumbers = arguments.Values.All(value => value is Scalar { Content: { IsBoolean: false, Op: not Op.Text } });
        if (areNumbers && !arguments.Values.All(value => value.Expr.IsLiteral) && RoutineOf(function, call, scope) is { } routine)
        {
            var given = arguments.ToDictionary(argument => argument.Key.Declaration.Name.Trim('\''), argument => argument.Value.Number);
            if (given.Count == routine.Inputs.Length)
                return [Expr.Call(routine, Array.ConvertAll(routine.Inputs, input => given[input.Name]))];
        }
        return Run(function, arguments.Select(argument => (argument.Key.Declaration.Name, argument.Value)), call, scope, []);
    }

    /// <summary>The function as a method, if its body can be written out without knowing its arguments, and is worth a name.</summary>
    private Routine? RoutineOf(ClassValue function, Call call, Scope scope)
    {
        if (!routines.TryAdd(function, null) || function.Definition.Kind != "function")
            return routines[function];
        var inputs = Inputs(Instantiate(function, Modifier.None));
        if (!Array.TrueForAll(inputs, input => input.Declaration is Component { Dimensions: [] }))
            return null;
        try
        {
            var leaves = Array.ConvertAll(inputs, input => evaluator.Tree.ValueOf(input) as Leaf);
            if (!Array.TrueForAll(leaves, leaf => leaf?.Variable.Sort == Sort.Real))
                return null;
            var formals = Array.ConvertAll(leaves, leaf => new Variable(leaf!.Variable.Name, Role.Unknown, leaf.Variable.At));
            Dictionary<Expr, string> locals = [];
            var results = Run(
                function,
                inputs.Zip(formals, (input, formal) => (input.Declaration.Name, (Value)(Expr)formal)),
                call,
                scope,
                locals
            );
            if (results is not [Scalar { Content: { IsBoolean: false, Depth: > 2 } body }] || body.Variables().Except(formals).Any())
                return null;
            return routines[function] = new(function.Definition.Name.Trim('\''), function.Definition.Description, formals, body)
            {
                Locals = locals,
            };
        }
        catch (ImportException)
        {
            // The call is then written out with its real arguments, which raises whatever error remains.
            return null;
        }
    }

    private Value[] Run(
        ClassValue function,
        IEnumerable<(string Name, Value Value)> arguments,
        Call call,
        Scope scope,
        Dictionary<Expr, string> locals
    )
    {
        var children = Modifier.None.Children;
        foreach (var (name, value) in arguments)
            children = children.Add(name, Modifier.None with { At = call.At, Binding = new(new(call, scope) { Value = value }, []) });
        var instance = Instantiate(function, Modifier.None with { At = call.At, Children = children });
        return evaluator.Algorithms.Apart<Value[]>(() =>
        {
            // This gives the local variables their first values, and checks the sizes of the arguments.
            var record = evaluator.Read(instance);
            if (function.Definition.Kind == "record")
                return [record];
            foreach (var part in instance.Scopes)
            foreach (var element in part.Definition.Elements)
                Execute(element, part, function);
            foreach (var (variable, value) in evaluator.Algorithms.Assigned)
                locals.TryAdd(value, variable.Name);
            var outputs = instance.Components.Where(member => member.Has(Prefix.Output)).ToArray();
            return [.. outputs.Select(member => evaluator.Read(evaluator.Tree.ValueOf(member)))];
        });
    }

    private void Execute(Element element, Scope scope, ClassValue function)
    {
        string name = function.Definition.Name;
        if (element is Section section)
        {
            if (section.Kind != SectionKind.Algorithm || section.IsInitial)
                throw new ImportException(section.At, $"The function {name} can only have an algorithm.");
            evaluator.Algorithms.RunSection(section.Clauses, scope);
        }
        else if (element is External external)
        {
            var result = KnownExternal(external, scope) ?? throw ImportException.Unsupported(external.At, $"The external function {name}");
            evaluator.Algorithms.Assign(external.Result!, result, scope);
        }
    }

    /// <summary>The Standard Library declares its tables and the elementary functions as external.</summary>
    private Value? KnownExternal(External external, Scope scope)
    {
        if (external is not { Result: not null, Call: { Function.Simple: { } name } call })
            return null;
        Value[] arguments = [.. call.Arguments.Select(argument => evaluator.Evaluate(argument.Value, scope))];
        return arguments is [Table table, .. var rest] ? table.Apply(name, rest) : BuiltinFunctions.Elementwise(name, arguments);
    }
}
