namespace Plant.@event
{
    public static partial class Outer
    {
        public partial struct Middle
        {
            [Model]
            internal sealed partial record Split([property: Parameter] double Gain)
            {
                public Split() : this(3) { }

                [State] private double @double = 1, @class = 2;
                [Control] protected internal double Input { get; init; } = 0.5;
                [Time(Unit = "s")] private double Clock { get; set; }
            }

            partial record Split
            {
                [Derivative(nameof(@double))] private double First => Gain * @class * Input;
                [Derivative(nameof(@class))] private double Second() => Clock - @double;
            }
        }
    }
}
