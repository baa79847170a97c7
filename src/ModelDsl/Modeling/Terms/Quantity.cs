using ModelDsl.CompilerServices;
using ModelDsl.Modeling;

namespace ModelDsl;

/// <summary>The handle of one scalar of a model. One that is constant in time, such as a parameter, is a term as it stands.</summary>
/// <typeparam name="TModel">The model class.</typeparam>
public sealed class Quantity<TModel> : Term<TModel>, IHandle<TModel>
{
    internal Quantity(ModelDescriptor model, int index)
        : base(LinearForm.Of(new Sample(model, index, Moment.Timeless)))
    {
        Model = model;
        Index = index;
    }

    /// <summary>The name in the model, such as <c>Temperature[3]</c>.</summary>
    public string Name => Info.Name;

    /// <summary>The value at time 0.</summary>
    public Term<TModel> AtStart => new(Form(Moment.Start));

    /// <summary>The value at the final time.</summary>
    public Term<TModel> AtEnd => new(Form(Moment.End));

    /// <summary>The integral over the horizon.</summary>
    public Term<TModel> Integral => new(Form(Moment.Integral));

    /// <summary>The value at every node, for a path constraint.</summary>
    public PathTerm<TModel> Always => new(Form(Moment.Always));

    /// <summary>
    /// The rate of a control in every move, for a path constraint: its slope if it is piecewise linear, and else its change from the move
    /// before, divided by the time between them.
    /// </summary>
    public PathTerm<TModel> Rate => new(RateOf(Always.Linear));

    IEnumerable<Quantity<TModel>> IHandle<TModel>.Elements => [this];

    internal ModelDescriptor Model { get; }

    /// <summary>The index among the model's quantities; for a variable, its input slot.</summary>
    internal int Index { get; }

    internal QuantityInfo Info => Model.Quantities[Index];

    /// <summary>The value at a time, which need not be a node. Where a control jumps, it has its new value.</summary>
    public Term<TModel> At(double time) =>
        double.IsFinite(time) && time >= 0
            ? new(Form(Moment.Point, time))
            : throw new ProblemException(FormattableString.Invariant($"{Name}.At({time}) needs a finite time that is at least 0."));

    /// <summary>The <see cref="Rate"/> of a control at a time. It is 0 in a constant move that has none before it.</summary>
    public Term<TModel> RateAt(double time) => new(RateOf(At(time).Linear));

    private LinearForm RateOf(LinearForm value) =>
        Info.Kind == QuantityKind.Control
            ? LinearForm.Of(value.Parts[0].Sample with { IsRate = true })
            : throw new ProblemException($"Only a control has a rate as a term, and {Name} is none. Use an [Output].");

    private LinearForm Form(Moment moment, double time = 0) => LinearForm.Of(new Sample(Model, Model.Projected(Index), moment, time));
}
