namespace Polyblock;

/// <summary>Picks the stepper that runs a solve's method.</summary>
internal static class Steppers
{
    public static Stepper For(Problem problem) => problem.Options.Method switch
    {
        not AdaptiveMethod and var method => FixedStepper.For(problem, method),
        AdaptiveMethod { Family: not AdaptiveFamily.Block } method => new RadauStepper(problem, method.Order),
        var method => throw new NotSupportedException(method.Name),
    };
}
