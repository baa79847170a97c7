namespace ModelDsl.Modeling;

/// <summary>The least weight of the scenarios in which some constraints must hold. Those with the same instance hold jointly.</summary>
internal sealed class Chance(double probability)
{
    public double Probability => probability;
}
