namespace ModelDsl.Tests.Transcription;

/// <summary>
/// A sparse model, whose directions reach different rows. A change travels one tank downstream at each stage of a scheme, so eight
/// stages do not take it to the end. Nothing depends on the product, and the clock is linear and apart from all else.
/// </summary>
[Model]
public partial class Cascade
{
    private const int Tanks = 10;

    [State] public double Product;
    [State(Length = Tanks)] public double[] Level = [0.9, 0.3, 0.8, 0.5, 0.4, 0.7, 0.2, 0.6, 1, 0.5];
    [State] public double Clock = 1;
    [Control] public double Feed = 0.4;
    [Control] public double Drain = 0.3;
    [Parameter] public double Loss = 0.5;

    [Derivative(nameof(Product))] public double Yield => Drain * Level[Tanks - 1];
    [Derivative(nameof(Clock))] public double Ticking => -Clock;
    [Output] public double Foam => Level[2] * Level[7];

    [Derivative(nameof(Level))]
    public double Filling(int i) =>
        (i == 0 ? Feed : Level[i - 1]) - (i == 6 ? Drain : Loss) * (i % 3 == 0 ? Level[i] * Level[i] : Level[i]);
}
