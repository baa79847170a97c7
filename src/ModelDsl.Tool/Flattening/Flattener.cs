using ModelDsl.Tool.Symbolic;
using ModelDsl.Tool.Syntax;

namespace ModelDsl.Tool.Flattening;

/// <summary>Walks the components of one class, and collects their variables and equations.</summary>
internal sealed class Flattener
{
    private static readonly HashSet<string> Attributes =
    [
        "start",
        "fixed",
        "min",
        "max",
        "nominal",
        "unit",
        "stateSelect",
        "free",
        "initialGuess",
        // These change nothing that is computed.
        "displayUnit",
        "quantity",
        "unbounded",
    ];

    private readonly Evaluator evaluator;
    private readonly ClassValue type;
    private readonly OrderedDictionary<Variable, Leaf> leaves = [];
    private readonly List<Instance> instances = [];
    private readonly List<Variable> boundInputs = [];

    /// <summary>Finds the class, and reads nothing of its components yet.</summary>
    public Flattener(SourceFiles sources, Reference name)
    {
        evaluator = new(sources) { Model = new("", "", name.At) };
        type = FindModel(sources, name);
        var definition = type.Definition;
        if (definition.Kind is not ("model" or "block" or "class" or "optimization") || definition.Prefixes.HasFlag(Prefix.Partial))
            throw new ImportException(definition.At, $"{name} is not a whole model, block or optimization class.");
        evaluator.Model = new(name.Parts[^1].Name.Trim('\''), definition.Description, definition.At);
        evaluator.Functions.IsOptimica = definition.Kind == "optimization";
    }

    public bool IsOptimica => evaluator.Functions.IsOptimica;

    private FlatModel Model => evaluator.Model;

    public FlatModel Flatten() => Limits.Descend(Model.At, Collect);

    private ClassValue FindModel(SourceFiles sources, Reference name)
    {
        // The name may or may not begin with the package that the file says it is within.
        NamePart[] within = [.. sources.Within.Split('.', StringSplitOptions.RemoveEmptyEntries).Select(part => new NamePart(part, []))];
        var own = $"{name}".StartsWith($"{sources.Within}.", StringComparison.Ordinal) ? name.Parts[within.Length..] : name.Parts;
        name = name with { Parts = sources.IsWhole ? [.. within, .. own] : own };
        var tree = evaluator.Tree;
        try
        {
            return tree.FindClass(name, tree.Top);
        }
        catch (ImportException exception) when (exception.At == name.At)
        {
            string models = string.Join(", ", sources.Given.SelectMany(ModelsIn).Take(20));
            throw new ImportException(name.At, $"There is no class {name} in this file." + (models == "" ? "" : $" It has {models}."))
            {
                NeedsOpenModelica = name.Parts[0].Name == "Modelica",
            };
        }
    }

    private static IEnumerable<string> ModelsIn(ClassDefinition type) =>
        type.Kind == "package" ? type.Elements.OfType<ClassDefinition>().SelectMany(ModelsIn).Select(inner => $"{type.Name}.{inner}")
        : type.Kind is "model" or "block" or "class" or "optimization" && !type.Prefixes.HasFlag(Prefix.Partial) ? [type.Name]
        : [];

    private FlatModel Collect()
    {
        var root = evaluator.Tree.Instantiate(type, Modifier.None, "", null, Prefix.None, Home.Model);
        Visit(root, isInterface: true);
        foreach (var leaf in leaves.Values)
            Limits.Descend(leaf.Variable.At, () => Describe(leaf));

        var connections = new Connections(evaluator);
        var reader = new EquationReader(evaluator, connections);
        foreach (var scope in instances.SelectMany(instance => instance.Scopes))
        foreach (var section in scope.Definition.Elements.OfType<Section>())
        {
            if (section.Kind == SectionKind.Constraint && scope.Definition.Kind != "optimization")
                throw new ImportException(section.At, "Only an optimization class has constraints.");
            Limits.Descend(section.At, () => reader.Read(section, scope));
        }
        Model.Equations.AddRange(connections.Equations(leaves.Values));

        // Nothing is computed from a string.
        Model.Variables.AddRange(leaves.Keys.Where(variable => variable.Sort != Sort.Text));
        FreeBoundInputs();
        if (IsOptimica)
            Model.Goal = ReadGoal(root);
        return Model;
    }

    /// <param name="isInterface">The model's own inputs are those that it declares itself, or in its own connectors and records.</param>
    private void Visit(Instance instance, bool isInterface)
    {
        instances.Add(instance);
        foreach (var member in instance.Components.Where(member => !member.Has(Prefix.Outer) && !IsObjective(member)).ToArray())
        foreach (var element in evaluator.Tree.ValueOf(member).Flat)
        {
            if (element is Instance inner)
                Visit(inner, isInterface && (inner.IsConnector || inner.Definition.Kind == "record"));
            if (element is not Leaf leaf)
                continue;
            leaves.Add(leaf.Variable, leaf);
            leaf.Variable.IsDeclared = member.Declaration.At.File != BuiltinClasses.FileName;
            if (!isInterface || !leaf.Prefixes.HasFlag(Prefix.Input) || leaf.Variable.Role != Role.Unknown)
                continue;
            if (leaf.Modifier.Binding is null)
                leaf.Variable.Role = Role.Input;
            else
                boundInputs.Add(leaf.Variable);
        }
    }

    /// <summary>
    /// Optimica models hand an input on to a component as <c>input Real u = plant.u</c>. Then each such input leaves the model one equation
    /// short, whereas one that is bound to a given course does not.
    /// </summary>
    private void FreeBoundInputs()
    {
        var updates = Model.Whens.SelectMany(when => when).SelectMany(branch => branch.Updates);
        int assigned = updates.Where(update => !update.IsReinit).DistinctBy(update => update.Target).Count();
        int missing = Model.Variables.Count(variable => variable.Role == Role.Unknown) - assigned - Model.Equations.Count;
        var handedOn = boundInputs.FindAll(input =>
            evaluator.ScalarOf(leaves[input].Modifier)!.Variables().Any(v => v.Role == Role.Unknown)
        );
        if (handedOn.Count == missing)
            handedOn.ForEach(input => input.Role = Role.Input);
    }

    private static bool IsObjective(Member member) =>
        member.Scope.Definition.Name == BuiltinClasses.Optimization && !member.Has(Prefix.Parameter);

    private void Describe(Leaf leaf)
    {
        var (variable, modifier) = (leaf.Variable, leaf.Modifier);
        foreach (var (name, attribute) in modifier.Children.OrderBy(child => child.Key, StringComparer.Ordinal))
            if (!Attributes.Contains(name) || !attribute.Children.IsEmpty)
                throw new ImportException(attribute.At, $"{variable} has no attribute {name}.");
        if (variable.Sort == Sort.Text)
        {
            if (!variable.IsConstantInTime)
                throw ImportException.Unsupported(variable.At, $"The string variable {variable}");
            return;
        }

        if (variable.IsConstantInTime)
            evaluator.Bind(leaf);
        else
        {
            variable.Fixed = evaluator.Flag(modifier["fixed"]);
            variable.Free = evaluator.Flag(modifier["free"]);
            if (evaluator.ScalarOf(modifier) is { } value)
            {
                Evaluator.CheckSort(variable, value);
                Model.Equations.Add(new(variable, value, modifier.Binding!.Source.Expression.At));
            }
        }

        Expr? Attribute(string name)
        {
            var value = evaluator.ScalarOf(modifier[name]);
            if (value is not null)
                Evaluator.CheckSort(variable, value);
            return value is null || value.IsConstantInTime()
                ? value
                : throw new ImportException(modifier[name].At, $"The {name} of {variable} must not change in time.");
        }
        variable.Start = Attribute("start");
        variable.HasOwnStart = modifier["start"].Binding?.Source.Scope.Instance.Home == Home.Model;
        variable.Guess = Attribute("initialGuess") ?? variable.Guess;
        variable.Min = Attribute("min");
        variable.Max = Attribute("max");
        variable.Nominal = Attribute("nominal");
        variable.Unit = evaluator.ScalarOf(modifier["unit"]) is { Op: Op.Text, Tag: string unit } ? unit : "";
        variable.StateSelect = (int)(evaluator.ScalarOf(modifier["stateSelect"])?.Literal()?.Value ?? Variable.NoPreference);
    }

    private Goal ReadGoal(Instance root)
    {
        Leaf Attribute(string name) =>
            root.Members[name].Scope.Definition.Name == BuiltinClasses.Optimization
                ? (Leaf)evaluator.Tree.ValueOf(root.Members[name])
                : throw new ImportException(root.Members[name].Declaration.At, $"{name} is an attribute of an optimization class.");
        Expr Cost(string name) => ((Value)(evaluator.ScalarOf(Attribute(name).Modifier) ?? 0)).Number;

        var (start, end) = (Attribute("startTime").Variable, Attribute("finalTime").Variable);
        if (start.Free == true)
            throw ImportException.Unsupported(Model.At, "A free startTime");
        if (end.Free != true)
            Evaluator.Decide(end, "finalTime");
        return new(
            Cost(BuiltinClasses.Objective),
            Cost(BuiltinClasses.Integrand),
            Evaluator.Decide(start, "startTime"),
            end,
            Evaluator.Decide(Attribute("static").Variable, "static") != 0,
            Model.At
        );
    }
}
