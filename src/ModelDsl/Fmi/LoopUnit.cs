using ModelDsl.CompilerServices;
using ModelDsl.Control;
using ModelDsl.Specification;
using static System.FormattableString;

namespace ModelDsl.Fmi;

/// <summary>A controller with its estimator as an FMU. The readings are the inputs, and the moves the outputs.</summary>
/// <remarks>
/// A step that begins at a sampling time reads the inputs and computes the move for the period that begins there. Shorter steps hold it.
/// </remarks>
internal sealed class LoopUnit<TModel>(Controller<TModel> controller, Estimator<TModel>? estimator)
    : Unit(typeof(TModel).Name + "Controller", Describe(controller, estimator))
    where TModel : IModel
{
    private const string Estimate = "estimate.";

    private readonly Signals<TModel> readings = new();

    /// <summary>The next sampling time.</summary>
    private double due;

    private ModelDescriptor Model => controller.Stated.Model;

    public override double? Period => controller.Stated.NodeTimes[1];

    public override void Begin(double time) => due = time;

    public override string? Step(double from, double to)
    {
        double period = Period!.Value;
        string? warning = StepClock.AreSame(from, due, period) ? Sample() : null;
        return to <= due || StepClock.AreSame(to, due, period)
            ? warning
            : throw new InvalidOperationException(
                Invariant(
                    $"The step from {from} to {to} passes the sampling time {due}. Use steps of {period}, or of a whole part of that."
                )
            );
    }

    public override void Save(BinaryWriter writer)
    {
        writer.Write(due);
        writer.Flush();
        controller.Save(writer.BaseStream, estimator);
    }

    public override void Restore(BinaryReader reader)
    {
        double saved = reader.ReadDouble();
        controller.Restore(reader.BaseStream, estimator);
        due = saved;
    }

    public override void Dispose()
    {
        controller.Dispose();
        estimator?.Dispose();
    }

    private static FmuVariable[] Describe(Controller<TModel> controller, Estimator<TModel>? estimator)
    {
        var problem = controller.Stated;
        var model = problem.Model;
        double[] given = problem.Scenarios.Common;
        int[] estimated = [.. estimator?.Estimated ?? []];

        // An estimator cannot be told of another value, so it would go on with the old one.
        HashSet<int> shared = [.. estimator?.Sensors.SelectMany(model.Reads) ?? [], .. estimator is null ? [] : model.Kernels[0].Reads];
        bool IsTunable(int slot) =>
            !shared.Contains(slot) && !problem.Profiles.ContainsKey(slot) && !problem.Scenarios.Slots.Contains(slot);
        return
        [
            .. (estimator?.Sensors ?? model.Layout.States).Select(quantity =>
                FmuVariable.Of(model, quantity, Role.Input, given.ElementAtOrDefault(quantity))
            ),
            .. model.Layout.Parameters.Where(IsTunable).Select(slot => FmuVariable.Of(model, slot, Role.Parameter, given[slot])),
            .. controller.Decided.Select(slot => FmuVariable.Of(model, slot, Role.Output, given[slot])),
            .. estimated.Select(slot => FmuVariable.Of(model, slot, Role.Output, given[slot]) with { Name = Estimate + model.Name(slot) }),
            new("step.status", Role.Status, -1, new("", QuantityKind.Output), (double)StepStatus.Ok),
        ];
    }

    private string? Sample()
    {
        double[] read = readings.Values(Model);
        foreach (var (index, parameter) in With(Role.Parameter))
            controller.Set(new(Model, parameter.Quantity), Values[index]);
        foreach (var (index, input) in With(Role.Input))
            read[input.Quantity] = Values[index];
        foreach (var (index, last) in With(Role.Output).Where(output => Model.Layout.Controls.Contains(output.Item.Quantity)))
            read[last.Quantity] = Values[index];
        readings.Time = due;

        var estimate = estimator?.Step(readings);
        var move = controller.Step(estimate ?? readings);
        due = controller.NextTime;
        foreach (var (index, output) in With(Role.Output))
            Values[index] = (Model.Layout.Controls.Contains(output.Quantity) ? move : estimate!).Read(output.Quantity);
        var worst = estimate is { Status: not (StepStatus.Ok or StepStatus.Corrected) } && IsGood(move) ? estimate : move;
        Values[^1] = (double)worst.Status;
        return IsGood(worst) ? null : $"{worst.Status}: {worst.Message}";
    }

    private static bool IsGood(StepResult<TModel> result) => result.Status is StepStatus.Ok or StepStatus.Corrected;
}
