using ModelDsl.CompilerServices;
using ModelDsl.Specification;

namespace ModelDsl.Fmi;

/// <summary>A model as an FMU: a <see cref="Plant{TModel}"/> without noise, whose controls are the inputs.</summary>
internal sealed class ModelUnit<TModel>(Problem<TModel> problem) : Unit(typeof(TModel).Name, Describe(problem.Statement))
    where TModel : IModel
{
    private readonly Signals<TModel> move = new();
    private Plant<TModel>? plant;

    private ModelDescriptor Model => problem.Statement.Model;

    private Plant<TModel> Plant => plant ?? throw new InvalidOperationException("The FMU has not been initialized.");

    public override double? Period => problem.Statement.IsStatic ? null : problem.Statement.NodeTimes[1];

    public override void Begin(double time)
    {
        var stated = Resolver.WithOwnScenarios(problem.Statement);
        double[] inputs = [.. stated.Scenarios.Common];
        foreach (var (index, variable) in Variables.Index().Where(entry => entry.Item.Role <= Role.State))
            inputs[variable.Quantity] = Values[index];
        var spec = stated with
        {
            NodeTimes = stated.IsStatic ? [0, 1] : stated.NodeTimes,
            Scenarios = stated.Scenarios with { Common = inputs },
            Sensors = stated.Sensors.Clear(),
            Noise = stated.Noise.Clear(),
        };
        Dispose();
        plant = new(spec, seed: 0, new SimulateOptions().Checked());
        RequireSuccess();
        plant.Time = time;
        Read();
    }

    public override string? Step(double from, double to)
    {
        foreach (var (index, parameter) in With(Role.Parameter).Where(entry => Values[entry.Index] != Plant.Values[entry.Item.Quantity]))
            Plant.Set(new(Model, parameter.Quantity), Values[index]);
        foreach (var (index, input) in With(Role.Input))
            move.Values(Model)[input.Quantity] = Values[index];
        Plant.StepTo(move, to);
        RequireSuccess();
        Read();
        return null;
    }

    public override void Save(BinaryWriter writer) => Snapshot.WriteNumbers(writer, Plant.Memory);

    public override void Restore(BinaryReader reader)
    {
        double[] memory = Snapshot.ReadNumbers(reader);
        if (plant is null)
            Begin(0);
        Plant.Memory = memory;
    }

    public override void Dispose()
    {
        plant?.Dispose();
        plant = null;
    }

    private static FmuVariable[] Describe(ProblemStatement problem)
    {
        var model = problem.Model;
        if (problem.Scenarios.Count > 1)
            throw new ProblemException($"An FMU of a model is one scenario, but the problem has {problem.Scenarios.Count}.");
        FmuVariable Given(int slot, Role role) => FmuVariable.Of(model, slot, role, problem.Scenarios.Value(0, slot));
        bool IsSettable(int slot) => !problem.Profiles.ContainsKey(slot) && !problem.Scenarios.Slots.Contains(slot);
        bool HasOwnStart(int slot) => IsSettable(slot) && problem.Starts.GetValueOrDefault(slot) is null or { Kind: StartKind.Free };
        return
        [
            .. model.Layout.Controls.Where(IsSettable).Select(slot => Given(slot, Role.Input)),
            .. model.Layout.Parameters.Where(IsSettable).Select(slot => Given(slot, Role.Parameter)),
            .. model.Layout.States.Select(slot => HasOwnStart(slot) ? Given(slot, Role.State) : FmuVariable.Of(model, slot, Role.Output)),
            .. model
                .All(QuantityKind.Algebraic)
                .Concat(model.All(QuantityKind.Output))
                .Where(quantity => model.Quantities[quantity].Origin != QuantityOrigin.Added)
                .Select(quantity => FmuVariable.Of(model, quantity, Role.Output)),
        ];
    }

    private void RequireSuccess()
    {
        if (Plant.Measured.Status == StepStatus.Failed)
            throw new InvalidOperationException(Plant.Measured.Message);
    }

    private void Read()
    {
        foreach (var (index, variable) in Variables.Index().Where(entry => entry.Item.IsOutput))
            Values[index] = Plant.State.Read(variable.Quantity);
    }
}
