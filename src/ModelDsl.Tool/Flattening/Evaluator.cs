using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>Turns expressions of the source into arrays and records of scalar expressions.</summary>
internal sealed class Evaluator
{
    /// <summary>What <c>end</c> means in the subscript that is being evaluated.</summary>
    private int? lastIndex;

    public Evaluator(SourceFiles sources)
    {
        Tree = new(sources, this);
        Algorithms = new(this);
        Functions = new(this);
        Builtins = new(this);
    }

    public Instantiator Tree { get; }

    public Interpreter Algorithms { get; }

    public FunctionCalls Functions { get; }

    public BuiltinFunctions Builtins { get; }

    public FlatModel Model { get; set; } = null!;

    /// <summary>The value of something that shapes the model.</summary>
    public static double Decide(Expr expr, string what) =>
        expr.Freeze()?.Value ?? throw new ImportException(null, $"{what} must follow from constants and fixed parameters.");

    public static int Whole(Value value, string what) =>
        Decide(value.Number, what) is var number && number == Math.Round(number) && Math.Abs(number) <= int.MaxValue
            ? (int)number
            : throw new ImportException(null, $"{what} must be an integer, but is {number}.");

    public double Decide(Expression condition, Scope scope) => Decide(Evaluate(condition, scope).Condition, "A component's condition");

    public int Length(Expression dimension, Scope scope) =>
        Locate(dimension, scope) is var found && found is ClassValue type ? Literals(type).Items.Length : Whole(Read(found), "A size");

    public Value Evaluate(Expression expression, Scope scope) => Limits.Descend(expression.At, () => Compute(expression, scope));

    /// <summary>As <see cref="Evaluate"/>, but a name gives the components themselves, and not their values.</summary>
    public Value Locate(Expression expression, Scope scope) =>
        expression is Reference name && (name.Simple != "time" || Tree.TryFind(name, scope) is not null)
            ? Limits.Descend(name.At, () => Walk(Tree.Find(name, scope), name, 0, scope))
            : Evaluate(expression, scope);

    public Value Bound(Binding binding)
    {
        var source = binding.Source;
        var value = source.Value ??= Evaluate(source.Expression, source.Scope);
        foreach (var step in binding.Steps)
        {
            // A scalar serves every element, as tools allow where `each` is left out.
            if (step.Field is not null)
                value = value.FieldOfEach(step.Field);
            else if (value is ArrayValue array)
                value = array.Elements.Length == step.Length ? array.Elements[step.Index] : throw value.Mismatch($"{step.Length} elements");
        }
        return value;
    }

    public Expr? ScalarOf(Modifier modifier) =>
        modifier.Binding is { } binding ? Limits.Descend(binding.Source.Expression.At, () => Bound(binding).Expr) : null;

    /// <summary>The scopes of a loop's rounds.</summary>
    public IEnumerable<Scope> Rounds(Iterator[] iterators, Scope scope) =>
        iterators switch
        {
            [] => [scope],
            { Length: > Limits.MaxNesting } => throw new ImportException(null, $"A loop has more than {Limits.MaxNesting} indices."),
            _ => RoundsOf(iterators[0], scope).SelectMany(round => Rounds(iterators[1..], round)),
        };

    public Value Read(Value found) =>
        found.Map(element =>
            element switch
            {
                Leaf leaf => Read(leaf),
                Instance instance => Fields(instance, Read),
                RecordValue record => record.Each(Read),
                Scalar or Table => element,
                _ => throw element.Mismatch("a value"),
            }
        );

    public RecordValue Fields(Instance instance, Func<Value, Value> map) =>
        new(instance.Components.ToArray().Select(member => (member.Declaration.Name, map(Tree.ValueOf(member)))));

    /// <summary>Gives a parameter or a constant its value in terms of others.</summary>
    public void Bind(Leaf leaf)
    {
        var variable = leaf.Variable;
        if (leaf.Binding == Progress.Begun)
            throw new ImportException(variable.At, $"The value of {variable} depends on itself.");
        if (leaf.Binding == Progress.Done)
            return;
        leaf.Binding = Progress.Begun;
        variable.Free = Flag(leaf.Modifier["free"]);
        variable.Fixed = Flag(leaf.Modifier["fixed"]);
        var value = ScalarOf(leaf.Modifier);
        if (value is not null)
            CheckSort(variable, value);
        if (value is not null && !value.IsConstantInTime())
            throw new ImportException(leaf.Modifier.At, $"The parameter {variable} is given a value that changes in time.");

        if (variable.Free == true)
            variable.Guess = value;
        else if (value is not null || variable.Fixed != false)
            variable.Binding = value ?? StartAsValue(leaf);
        leaf.Binding = Progress.Done;
    }

    public bool? Flag(Modifier modifier) => ScalarOf(modifier) is { } flag ? Decide(((Value)flag).Condition, "This attribute") != 0 : null;

    public static void CheckSort(Variable variable, Expr value)
    {
        if (value.IsBoolean != (variable.Sort == Sort.Boolean) || (value.Op == Op.Text) != (variable.Sort == Sort.Text))
            throw ((Value)value).Mismatch($"a value of the type of {variable}");
    }

    private Expr StartAsValue(Leaf leaf)
    {
        var variable = leaf.Variable;
        var start = ScalarOf(leaf.Modifier["start"]) ?? throw new ImportException(variable.At, $"The parameter {variable} has no value.");
        CheckSort(variable, start);
        return start;
    }

    private Value Read(Leaf leaf)
    {
        var variable = leaf.Variable;
        if (Algorithms.Assigned.TryGetValue(variable, out var assigned))
            return assigned;
        if (leaf.Home == Home.Call)
            return ScalarOf(leaf.Modifier) ?? Expr.Unassigned;
        if (!variable.IsConstantInTime)
            return leaf.Home == Home.Model ? (Expr)variable : throw leaf.Mismatch("a constant or a component of this model");

        Bind(leaf);
        if (variable.Binding is null)
            return leaf.Home == Home.Model ? (Expr)variable : throw leaf.Mismatch("a constant");
        if (leaf.Home == Home.Class)
            return variable.Binding;

        // Whole numbers and Booleans are sizes and switches, so the model is written for their values.
        return variable.Sort == Sort.Real ? variable : variable.Binding.Freeze() ?? variable;
    }

    private Value Compute(Expression expression, Scope scope) =>
        expression switch
        {
            Literal { Value: double number } => double.IsFinite(number)
                ? (Expr)number
                : throw new ImportException(null, "A number is too large."),
            Literal { Value: bool truth } => Expr.Truth(truth),
            Literal { Value: string text } => Expr.Text(text),
            Reference { Simple: "time" } name when Tree.TryFind(name, scope) is null => (Expr)Model.Time,
            Reference => Read(Locate(expression, scope)),
            Call call => Functions.Results(call, scope) is [var first, ..]
                ? first
                : throw new ImportException(null, $"{call.Function} has no output."),
            Unary { Operator: "not" } not => Evaluate(not.Operand, scope).Map(operand => !operand.Condition),
            Unary sign => Evaluate(sign.Operand, scope).Map(operand => sign.Operator is "-" or ".-" ? -operand.Number : operand.Number),
            Binary binary => Operate(binary, scope),
            Conditional conditional => Choose(conditional, scope),
            Interval range => Range(range, scope),
            ArrayLiteral array => ArrayValue.Checked(Array.ConvertAll(array.Items, item => Evaluate(item, scope))),
            Comprehension each => Comprehend(each.Item, each.Iterators, scope),
            MatrixLiteral matrix => Arrays.Join(
                1,
                [.. matrix.Rows.Select(row => Arrays.Join(2, [.. row.Select(item => Arrays.Promoted(Evaluate(item, scope), 2))]))]
            ),
            Subscripted part => Subscript(Evaluate(part.Array, scope), part.Subscripts, scope, element => element),
            FieldOf part => Evaluate(part.Record, scope).FieldOfEach(part.Name),
            LastIndex when lastIndex is { } last => (Expr)last,
            _ => throw new ImportException(null, "A value is expected here."),
        };

    private Value Operate(Binary binary, Scope scope)
    {
        var left = Evaluate(binary.Left, scope);

        // The right side may be invalid where the left decides, as in `i > 1 and x[i - 1] > 0`.
        if (left is Scalar { Content: { Op: Op.Truth } truth } && binary.Operator == (truth.Value != 0 ? "or" : "and"))
            return left;
        var right = Evaluate(binary.Right, scope);
        if (left.Flat.FirstOrDefault() is RecordValue || right.Flat.FirstOrDefault() is RecordValue)
            throw ImportException.ForOpenModelica(binary.At, "An operator on records");
        return Arrays.Operate(left, binary.Operator, right);
    }

    private Value Choose(Conditional conditional, Scope scope)
    {
        var condition = Evaluate(conditional.Condition, scope).Condition;
        if (condition.IsLiteral)
            return Evaluate(condition.Value != 0 ? conditional.Then : conditional.Else, scope);
        var then = Algorithms.Under(condition, () => Evaluate(conditional.Then, scope));
        return Value.If(condition, then, Algorithms.Under(!condition, () => Evaluate(conditional.Else, scope)));
    }

    private ArrayValue Range(Interval range, Scope scope)
    {
        double Limit(Expression limit) => Decide(Evaluate(limit, scope).Number, "A range");
        double first = Limit(range.First);
        double step = range.Step is null ? 1 : Limit(range.Step);
        if (step == 0)
            throw new ImportException(null, "The step of a range is zero.");

        // The last element counts even if rounding puts it just beyond the limit.
        double last = Limit(range.Last);
        double steps = Math.Floor((last - first) / step * (1 + 1e-14));
        return ArrayValue.Of(Math.Max(0, steps + 1), i =>
            (Expr)(step > 0 ? Math.Min(first + i * step, last) : Math.Max(first + i * step, last))
        );
    }

    // The last index of a comprehension is the first dimension of its array.
    private Value Comprehend(Expression item, Iterator[] iterators, Scope scope) =>
        iterators is [.. var inner, var last]
            ? Limits.Descend(item.At, () => ArrayValue.Checked([.. RoundsOf(last, scope).Select(round => Comprehend(item, inner, round))]))
            : Evaluate(item, scope);

    private IEnumerable<Scope> RoundsOf(Iterator iterator, Scope scope)
    {
        var range = Locate(
            iterator.Range ?? throw ImportException.Unsupported(null, $"A loop over {iterator.Name} without a range"),
            scope
        );
        var values = range is ClassValue type ? Literals(type) : Read(range);
        return values.Items.Select(value =>
        {
            Limits.Spend(4);
            return scope with { Indices = scope.Indices.SetItem(iterator.Name, value) };
        });
    }

    private ArrayValue Literals(ClassValue type) =>
        ArrayValue.Of((Tree.Unaliased(type).Definition.Literals ?? throw type.Mismatch("an enumeration")).Length, i => (Expr)(i + 1));

    /// <summary>Applies the subscripts of one part of a name, and goes on to the next part in each element that they select.</summary>
    private Value Walk(Value value, Reference name, int part, Scope scope)
    {
        if (value is Absent)
            return value;
        return Subscript(value, name.Parts[part].Subscripts, scope, selected =>
            part + 1 == name.Parts.Length ? selected : selected.Map(Next)
        );

        Value Next(Value owner)
        {
            string next = name.Parts[part + 1].Name;
            var member = Tree.MemberOf(owner, next) ?? throw Instantiator.Missing(name, owner, next);
            return Limits.Descend(name.At, () => Walk(member, name, part + 1, scope));
        }
    }

    private Value Subscript(Value value, Expression[] subscripts, Scope scope, Func<Value, Value> then)
    {
        if (subscripts is [])
            return then(value);
        var items = value.Items;
        Value Element(int index) => Subscript(items[index], subscripts[1..], scope, then);
        if (subscripts[0] is Colon)
            return ArrayValue.Of(items.Length, Element);

        int? outer = lastIndex;
        lastIndex = items.Length;
        var indices = Evaluate(subscripts[0], scope);
        lastIndex = outer;
        return indices.Map(index =>
        {
            if (index.Number.Literal() is not null || items is [])
                return Whole(index, "An index") is var known && known >= 1 && known <= items.Length
                    ? Element(known - 1)
                    : throw new ImportException(null, $"The index {known} is outside 1 to {items.Length}.");

            // An index that depends on a variable selects among all elements.
            return Enumerable
                .Range(0, items.Length - 1)
                .Reverse()
                .Aggregate(Read(Element(items.Length - 1)), (rest, i) =>
                    Value.If(Expr.Compare(index.Number, "<", i + 1.5), Read(Element(i)), rest)
                );
        });
    }
}
